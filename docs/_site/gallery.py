"""A gallery: a card for each notebook, with its title and its first picture."""

import base64
import io
import re
from pathlib import Path

import nbformat
from PIL import Image
from sphinx.errors import ExtensionError

from generated import ROOT, write


def cards(notebooks: list[str]) -> str:
    return "\n".join(["```{container} gallery", *filter(None, map(_card, notebooks)), "```"])


def _card(notebook: str) -> str | None:
    cells = nbformat.read(ROOT / notebook[1:], as_version=4).cells
    title = re.search(r"^# (.+)", cells[0].source, flags=re.MULTILINE)
    if not title:
        raise ExtensionError(f"{notebook} needs a title in its first cell")
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    pictures = [
        data[kind] for data in outputs for kind in ("image/png", "image/jpeg") if kind in data
    ]
    if not pictures:
        return None
    picture = Image.open(io.BytesIO(base64.b64decode(pictures[0])))
    picture.thumbnail((1200, 900))
    picture.save(small := io.BytesIO(), "webp", quality=85)
    thumbnail = write(Path(notebook).stem + ".webp", small.getvalue())
    return f"- [![]({thumbnail})<span>{title[1]}</span>]({notebook})"
