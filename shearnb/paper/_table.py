"""A table of the paper, and its layout as plain text, Markdown, LaTeX and CSV."""

import csv
import io
import re
import textwrap
from dataclasses import dataclass

from ..measures._markup import escape_markdown, markdown_grid
from ._cell import BELOW, Cell, values_of
from ._published import ONLY_COLUMN

_CSV_COLUMNS = ("row", "column", "published", "computed", "as_defined", "status", "note", "grade")
_HEADS = ("published", "authors' protocol", "interval", "text's protocol", "status", "grade")
_TIMED = " (timed)"
_LINE_WIDTH = 88
_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "½": "1/2",
    "–": "--",
}


@dataclass(frozen=True, repr=False)
class Table:
    """``table[row, column]`` is a `Cell`. A table of one column also takes ``table[row]``."""

    number: int
    title: str
    protocol: str
    cells: tuple[Cell, ...]
    _headings: tuple[str, ...] = ("measure",)  # of the rows, and of the columns if there are any

    @property
    def ok(self) -> bool:
        """Whether every value is within its tolerance, and no known difference has moved."""
        return all(cell.ok for cell in self.cells)

    def __getitem__(self, key: str | tuple[str, str | float]) -> Cell:
        parts = key if isinstance(key, tuple) else (key, ONLY_COLUMN)
        wanted = tuple(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)
        for cell in self.cells:
            if (cell.row, cell.column) == wanted:
                return cell
        rows = list(dict.fromkeys(cell.row for cell in self.cells))
        columns = list(dict.fromkeys(cell.column for cell in self.cells))
        raise KeyError(
            f"Table {self.number} has no cell {key!r}; give one of the rows {rows} and one of the "
            f"columns {columns}"
        )

    __iter__ = None  # or Python would try table[0]; iterate over `cells`

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_markdown_(self) -> str:
        return as_markdown(self)


def as_text(table: Table) -> str:
    rows, notes = _rows_and_notes(table)
    # A timing's length varies, so it must not set any padding: notebooks compare this text.
    steady = [row for row in rows if not _is_timed(row)]
    widths = [max(len(row[i]) for row in steady) for i in range(len(rows[0]))]
    labels = len(table._headings) + 1  # and the published value
    widths[:labels] = [max(len(row[i]) for row in rows) for i in range(labels)]
    lines = []
    for row in rows:
        padded = [text.ljust(width) for text, width in zip(row, widths, strict=True)]
        shown = [*padded[:labels], *filter(None, row[labels:])] if _is_timed(row) else padded
        lines.append("  ".join(shown).rstrip())
    title = f"Table {table.number}. {table.title}"
    return "\n".join([title, "", *lines, "", *map(_wrapped, notes)])


def as_markdown(table: Table) -> str:
    rows, notes = _rows_and_notes(table)
    title = f"**Table {table.number}.** {escape_markdown(table.title)}"
    return "\n\n".join([title, markdown_grid(rows), *map(escape_markdown, notes)]) + "\n"


def as_latex(table: Table) -> str:
    """A `table` environment that fits the text of an `article`, and needs the booktabs package."""
    rows, notes = _rows_and_notes(table)
    if rows[0][-1] == "grade":  # only a reproduced cell has one, so it can stand for that word
        rows = [[*row[:-2], row[-2].replace("reproduced", row[-1])] for row in rows]
    heading, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in rows)
    heading = re.sub(r"(\S+) protocol", r"\\shortstack[l]{\1\\\\protocol}", heading)  # two lines
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}[ht]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{_escape_latex(table.title)}}}",
        rf"\label{{tab:shearnb-{table.number}}}\smallskip",
        rf"\begin{{tabular}}{{@{{}}{'l' * len(rows[0])}@{{}}}}",
        *(r"\toprule", heading, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\par\raggedright",
        *(rf"\par\smallskip {_escape_latex(text)}" for text in notes),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(table: Table) -> str:
    """A user's file name never starts a field, so a spreadsheet cannot take it for a formula."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([_CSV_COLUMNS, *map(_record, table.cells)])
    return file.getvalue()


FORMATS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def _rows_and_notes(table: Table) -> tuple[list[list[str]], list[str]]:
    """The headings and rows, with no empty column; and below them, the protocol and footnotes."""
    notes = list(dict.fromkeys(cell.note for cell in table.cells if cell.note))
    rows = [[*table._headings, *_HEADS]]
    for cell in table.cells:
        labels = [cell.row, cell.column][: len(table._headings)]
        published, ours, interval, as_defined = values_of(cell)
        ours += _TIMED if cell.status == "machine-dependent" else ""
        status = f"{cell.status} [{notes.index(cell.note) + 1}]" if cell.note else cell.status
        grade = "" if cell.grade == cell.status else cell.grade
        rows.append([*labels, published, ours, interval, as_defined, status, grade])
    filled = [i for i in range(len(rows[0])) if any(row[i] for row in rows[1:])]
    rows = [[row[i] for i in filled] for row in rows] if table.cells else rows
    return rows, [table.protocol, *(f"[{i}] {note}" for i, note in enumerate(notes, start=1))]


def _record(cell: Cell) -> list[str]:
    published, ours, interval, as_defined = values_of(cell)
    published, computed = "" if cell.published is None else published, ours.removeprefix(BELOW)
    remarks = [
        cell.note,
        f"The interval is {interval}." if interval else "",
        "The computed value is an upper bound." if ours.startswith(BELOW) else "",
    ]
    note = " ".join(filter(None, remarks))
    return [cell.row, cell.column, published, computed, as_defined, cell.status, note, cell.grade]


def _wrapped(text: str) -> str:
    """Broken into lines, but never beside an equals sign."""
    return textwrap.fill(text.replace(" = ", "\0=\0"), _LINE_WIDTH).replace("\0", " ")


def _is_timed(row: list[str]) -> bool:
    return any(text.endswith(_TIMED) for text in row)


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _latex_cell(text: str) -> str:
    """Numbers become mathematics in the cells "x", "below x", "x to y" and "x (timed)"."""
    words = text.split(" ")
    if words[0] == "below" or words[1:2] in ([], ["to"], [_TIMED.strip()]):
        return " ".join(map(_latex_word, words))
    return _escape_latex(text)


def _latex_word(text: str) -> str:
    if number := re.fullmatch(r"(-?[\d.]+)(?:e(-?\d+))?", text):
        power = rf"{{\cdot}}10^{{{number[2]}}}" if number[2] else ""
        return f"${number[1]}{power}$"
    return _escape_latex(text)
