"""The README of the folder that `shearnb reproduce` fills."""

import platform
from collections.abc import Collection, Mapping

from .. import __version__
from .._runtime.threads import available_cores
from ..measures._markup import escape_markdown, markdown_grid
from ..measures._pages import versions
from ._figures import CAPTIONS
from ._table import FORMATS
from ._tolerances import TOLERANCES, headline

MARK = "<!-- Written by `shearnb reproduce`, which will undo any edit. -->"

_PACKAGES = ("numpy", "scipy", "numba", "matplotlib", "pillow", "sporco")
_INTRODUCTION = """\
# The paper's tables and figures, regenerated

The nine tables and eleven figures of Kutyniok, Shahram and Zhuang, *ShearLab: A Rational Design of
a Digital Parabolic Scaling Algorithm* (SIAM Journal on Imaging Sciences 5(4), 2012;
arXiv:1106.1319), computed by shearnb at the paper's full sizes.

Every value beside a published one is ours. The **authors' protocol** is the one that gives the
published values. Parts of it were read in their toolbox, and parts were inferred from those very
values, as shearnb's `docs/evidence.md` lists. The note under a table says where we depart from it.
The **text's protocol** follows the paper's text, where that differs. A cell is

- `reproduced` if the authors' protocol comes within [its tolerance](#tolerances) of the published
  value. Its **grade** is `printed digits` if it rounds to that value, or else the tolerance's name;
- `differs` if it is not, with a note on what is known of the cause;
- `machine-dependent` if it is a timing;
- `new` if the paper has N/A."""


def readme(tables: Mapping[int, str], grades: Collection[str], figures: Collection[int]) -> str:
    """`tables` holds the Markdown of each table, or nothing if it has not been written."""
    parts = [MARK, _INTRODUCTION, escape_markdown(headline(grades)), "## Tables"]
    for n, text in tables.items():
        files = _links(f"table_{n}", FORMATS)
        body = text.removeprefix(f"**Table {n}.** ")  # the heading says it
        parts += [f"### Table {n}", f"{body}\n{files}" if text else _missing(f"table{n}")]
    parts.append("## Figures")
    for n, caption in CAPTIONS.items():
        files = _links(f"figure_{n}", ("png", "pdf"))
        shown = f"![Figure {n}](figure_{n}.png)\n\n{escape_markdown(caption)}\n\n{files}"
        parts += [f"### Figure {n}", shown if n in figures else _missing(f"figure{n}")]
    parts += ["## Tolerances", tolerances(), "## Versions", setup()]
    return "\n\n".join(parts) + "\n"


def tolerances() -> str:
    rows = [(each.grade, each.cells, each.rule, each.reason) for each in TOLERANCES]
    return "Ours is compared with every number that rounds to the printed one.\n\n" + markdown_grid(
        [("grade", "cells", "ours must be", "why"), *rows]
    )


def setup() -> str:
    machine = f"{platform.system()} on {platform.machine()}, with {available_cores()} core(s)"
    software = f"shearnb {__version__}, {versions(_PACKAGES)}"
    return escape_markdown(f"The latest run used {software}; {machine}.")


def _links(stem: str, suffixes: Collection[str]) -> str:
    return "Files: " + ", ".join(f"[{stem}.{suffix}]({stem}.{suffix})" for suffix in suffixes)


def _missing(name: str) -> str:
    return f"Not made yet: run `shearnb reproduce {name}`."
