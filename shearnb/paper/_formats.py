"""A table as plain text, Markdown, LaTeX and CSV. Values are rounded, so that machines agree."""

from __future__ import annotations

import csv
import io
import re
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..measures._markup import escape_markdown, markdown_grid, rounded

if TYPE_CHECKING:
    from ._table import Cell, Table

CSV_COLUMNS = ("row", "column", "published", "computed", "as_defined", "status", "note")

_TIMED = " (timed)"
_LINE_WIDTH = 88
_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"${character}$" for character in "<>|*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "‖": r"$\|$",
    "−": "$-$",
    "×": r"$\times$",
    "½": "1/2",
    "–": "--",
}


def as_text(table: Table) -> str:
    rows, notes = _layout(table)
    # A timing's length varies, so it must not set any padding: notebooks compare this text.
    steady = [row for row in rows if not _is_timed(row)]
    widths = [max(len(row[i]) for row in steady) for i in range(len(rows[0]))]
    labels = len(table._headings) + 1
    widths[:labels] = [max(len(row[i]) for row in rows) for i in range(labels)]
    lines = []
    for row in rows:
        padded = [text.ljust(width) for text, width in zip(row, widths, strict=True)]
        shown = [*padded[:labels], *filter(None, row[labels:])] if _is_timed(row) else padded
        lines.append("  ".join(shown).rstrip())
    below = map(_wrapped, (table.protocol, *notes))
    return "\n".join([f"Table {table.number}. {table.title}", "", *lines, "", *below])


def as_markdown(table: Table) -> str:
    rows, notes = _layout(table)
    title = f"**Table {table.number}.** {escape_markdown(table.title)}"
    below = map(escape_markdown, (table.protocol, *notes))
    return "\n\n".join([title, markdown_grid(rows), *below]) + "\n"


def as_latex(table: Table) -> str:
    """A `table` environment that needs the booktabs package, as the paper's own do."""
    rows, notes = _layout(table)
    heading, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in rows)
    below = (rf"\par\smallskip {_escape_latex(text)}" for text in (table.protocol, *notes))
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}[ht]",
        r"\centering",
        rf"\caption{{{_escape_latex(table.title)}}}",
        rf"\label{{tab:shearnb-{table.number}}}",
        rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}",
        *(r"\toprule", heading, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\par\raggedright\footnotesize",
        *below,
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(table: Table) -> str:
    """No field can pass for a formula: a user's file name never starts a note."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(CSV_COLUMNS)
    for cell in table.cells:
        published = "" if cell.published is None else cell._printed
        writer.writerow([cell.row, cell.column, published, *_ours(cell), cell.status, cell.note])
    return file.getvalue()


FORMATS: dict[str, Callable[[Table], str]] = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def _ours(cell: Cell) -> tuple[str, str]:
    return rounded(cell.computed, cell._digits), rounded(cell.as_defined, cell._digits)


def _layout(table: Table) -> tuple[list[list[str]], list[str]]:
    """A heading and one line for each cell, and the notes that their statuses point to."""
    notes = list(dict.fromkeys(cell.note for cell in table.cells if cell.note))
    rows = [[*table._headings, "published", "ours", "as defined", "status"]]
    for cell in table.cells:
        computed, as_defined = _ours(cell)
        computed += _TIMED if cell.status == "machine-dependent" else ""
        status = f"{cell.status} [{notes.index(cell.note) + 1}]" if cell.note else cell.status
        labels = [cell.row, cell.column][: len(table._headings)]
        rows.append([*labels, cell._printed, computed, as_defined, status])
    if all(cell.as_defined is None for cell in table.cells):
        rows = [[*row[:-2], row[-1]] for row in rows]
    return rows, [f"[{i}] {note}" for i, note in enumerate(notes, start=1)]


def _wrapped(text: str) -> str:
    """Broken into lines, but never beside an equals sign."""
    return textwrap.fill(text.replace(" = ", "\0=\0"), _LINE_WIDTH).replace("\0", " ")


def _is_timed(row: list[str]) -> bool:
    return any(text.endswith(_TIMED) for text in row)


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _latex_cell(text: str) -> str:
    if number := re.fullmatch(r"(-?[\d.]+)(?:e(-?\d+))?( \(timed\))?", text):
        power = rf" \cdot 10^{{{number[2]}}}" if number[2] else ""
        return f"${number[1]}{power}${number[3] or ''}"
    return _escape_latex(text)
