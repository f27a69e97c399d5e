"""A table as plain text, Markdown, LaTeX and CSV."""

import csv
import io
import re
import textwrap
from collections.abc import Callable
from typing import NamedTuple

from ..measures._markup import escape_markdown, markdown_grid

TIMED = " (timed)"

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


class Sheet(NamedTuple):
    """A table whose values have become text. `rows` and `records` start with their headings."""

    number: int
    title: str
    rows: list[list[str]]  # for a reader
    labels: int  # how many entries of a row name its cell
    below: list[str]  # the protocol, and the notes that the rows point to
    records: list[list[str]]  # for a program


def as_text(sheet: Sheet) -> str:
    rows = sheet.rows
    # A timing's length varies, so it must not set any padding: notebooks compare this text.
    steady = [row for row in rows if not _is_timed(row)]
    widths = [max(len(row[i]) for row in steady) for i in range(len(rows[0]))]
    labels = sheet.labels + 1  # and the published value
    widths[:labels] = [max(len(row[i]) for row in rows) for i in range(labels)]
    lines = []
    for row in rows:
        padded = [text.ljust(width) for text, width in zip(row, widths, strict=True)]
        shown = [*padded[:labels], *filter(None, row[labels:])] if _is_timed(row) else padded
        lines.append("  ".join(shown).rstrip())
    below = map(_wrapped, sheet.below)
    return "\n".join([f"Table {sheet.number}. {sheet.title}", "", *lines, "", *below])


def as_markdown(sheet: Sheet) -> str:
    title = f"**Table {sheet.number}.** {escape_markdown(sheet.title)}"
    below = map(escape_markdown, sheet.below)
    return "\n\n".join([title, markdown_grid(sheet.rows), *below]) + "\n"


def as_latex(sheet: Sheet) -> str:
    """A `table` environment that fits the text of an `article`, and needs the booktabs package."""
    rows = sheet.rows
    if rows[0][-1] == "grade":  # only a reproduced cell has one, so it can stand for that word
        rows = [[*row[:-2], row[-2].replace("reproduced", row[-1])] for row in rows]
    heading, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in rows)
    heading = re.sub(r"(\S+) protocol", r"\\shortstack[l]{\1\\\\protocol}", heading)  # two lines
    below = (rf"\par\smallskip {_escape_latex(text)}" for text in sheet.below)
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}[ht]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{_escape_latex(sheet.title)}}}",
        rf"\label{{tab:shearnb-{sheet.number}}}\smallskip",
        rf"\begin{{tabular}}{{@{{}}{'l' * len(rows[0])}@{{}}}}",
        *(r"\toprule", heading, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\par\raggedright",
        *below,
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(sheet: Sheet) -> str:
    """A user's file name never starts a field, so a spreadsheet cannot take it for a formula."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(sheet.records)
    return file.getvalue()


FORMATS: dict[str, Callable[[Sheet], str]] = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def _wrapped(text: str) -> str:
    """Broken into lines, but never beside an equals sign."""
    return textwrap.fill(text.replace(" = ", "\0=\0"), _LINE_WIDTH).replace("\0", " ")


def _is_timed(row: list[str]) -> bool:
    return any(text.endswith(TIMED) for text in row)


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _latex_cell(text: str) -> str:
    """Numbers become mathematics in the cells "x", "below x", "x to y" and "x (timed)"."""
    words = text.split(" ")
    if words[0] == "below" or words[1:2] in ([], ["to"], [TIMED.strip()]):
        return " ".join(map(_latex_word, words))
    return _escape_latex(text)


def _latex_word(text: str) -> str:
    if number := re.fullmatch(r"(-?[\d.]+)(?:e(-?\d+))?", text):
        power = rf"{{\cdot}}10^{{{number[2]}}}" if number[2] else ""
        return f"${number[1]}{power}$"
    return _escape_latex(text)
