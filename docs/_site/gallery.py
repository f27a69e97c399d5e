"""The gallery: a card for each recipe, with its notebook's title and first picture."""

import base64
import io
import re
from pathlib import Path

import nbformat
from PIL import Image
from sphinx.errors import ExtensionError

from generated import ROOT, matching, write


def cards() -> str:
    found = map(_card, matching("notebooks/recipes/*.ipynb"))
    return "\n".join(["```{container} gallery", *found, "```"])


def _card(recipe: str) -> str:
    cells = nbformat.read(ROOT / recipe[1:], as_version=4).cells
    title = re.search(r"^# (.+)", cells[0].source, flags=re.MULTILINE)
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    pictures = [
        data[kind] for data in outputs for kind in ("image/png", "image/jpeg") if kind in data
    ]
    if not (title and pictures):
        raise ExtensionError(f"{recipe} needs a title in its first cell, and a stored picture")
    picture = Image.open(io.BytesIO(base64.b64decode(pictures[0])))
    picture.thumbnail((900, 600))
    picture.save(small := io.BytesIO(), "webp", quality=85)
    return f"- [![]({write(Path(recipe).stem + '.webp', small.getvalue())}){title[1]}]({recipe})"
