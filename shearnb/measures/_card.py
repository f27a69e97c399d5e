"""A scorecard's values, its winners, and its layout as text and as Markdown."""

import math
import textwrap
from dataclasses import dataclass
from typing import NamedTuple

from ._markup import escape_markdown, rounded
from ._pages import table_lines
from ._protocol import NotApplicable, Scores

_ROUND_OFF = 1e-13  # errors below this tie
_MARGIN = 0.02  # values within this share of the least tie with it
_LINE_WIDTH = 100
_HEADS = ("measure", "key", "what")


class Row(NamedTuple):
    measure: str
    key: str
    label: str
    ranked: bool = True  # the least value wins


@dataclass(frozen=True, repr=False)
class Scorecard:
    """What `scorecard` returns. Print it, or show it in a notebook.

    `scores[name][key]` is a number or `NotApplicable`, also for levels that the table leaves out.
    `skipped[name]` says why a transform is missing.
    """

    size: int
    scores: dict[str, Scores]
    skipped: dict[str, str]
    _rows: tuple[Row, ...]
    _ours: tuple[str, ...]

    def best(self, key: str) -> list[str]:
        """The transforms with the least value of a score: all within 2%, or all at round-off."""
        found = {name: scores[key] for name, scores in self.scores.items()}
        values = {
            name: value
            for name, value in found.items()
            if not isinstance(value, NotApplicable) and not math.isnan(value)
        }
        least = min(values.values(), default=0.0)
        limit = least * (1 - _MARGIN) if least < 0 else max(least * (1 + _MARGIN), _ROUND_OFF)
        return [name for name, value in values.items() if value <= limit]

    def markdown(self) -> str:
        """The table, the losses and the notes, as Markdown."""
        heads = [*_HEADS, *map(escape_markdown, self.scores)]
        rows = (self._cells(row, best="**{}**") for row in self._rows)
        blocks = [self._title("bold"), "\n".join(table_lines(heads, rows))]
        for heading, items in self._notes().items():
            blocks += [heading, "\n".join(f"- {escape_markdown(item)}" for item in items)]
        return "\n\n".join(blocks) + "\n"

    def __repr__(self) -> str:
        rows = [[*_HEADS, *self.scores], *(self._cells(row, best="{} *") for row in self._rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        lines = [self._title("starred"), "", *table]
        for heading, items in self._notes().items():
            filled = (textwrap.fill(f"- {x}", _LINE_WIDTH, subsequent_indent="  ") for x in items)
            lines += ["", heading, *filled]
        return "\n".join(lines)

    _repr_markdown_ = markdown

    def _title(self, mark: str) -> str:
        return (
            f"Scorecard for {self.size} × {self.size} images. Less is better, and the best of a "
            f"row is {mark}. Rows in parentheses describe, and have no best."
        )

    def _winners(self, row: Row) -> list[str]:
        return self.best(row.key) if row.ranked and len(self.scores) > 1 else []

    def _cells(self, row: Row, best: str) -> list[str]:
        """`best` is the format of a winner's value."""
        cells = {name: _cell(scores[row.key]) for name, scores in self.scores.items()}
        cells |= {name: best.format(cells[name]) for name in self._winners(row)}
        label = row.label if row.ranked else f"({row.label})"
        return [row.measure, row.key, label, *cells.values()]

    def _notes(self) -> dict[str, list[str]]:
        notes = {
            "Where shearnb loses:": self._losses(),
            "Not applicable:": self._gaps(),
            "Skipped:": [f"to include {name}: {reason}" for name, reason in self.skipped.items()],
        }
        return {heading: items for heading, items in notes.items() if items}

    def _losses(self) -> list[str]:
        """The rows that another library wins, then those that it ties with a variant of ours."""
        outright: dict[str, list[str]] = {name: [] for name in self.scores}
        tied = []
        for row in self._rows if self._ours else ():
            winners = self._winners(row)
            others = [name for name in winners if name not in self._ours]
            if others == winners:
                for name in others:
                    outright[name].append(row.label)
            elif others and self._ours[0] not in winners:  # the first of ours is the default
                tied.append(row.label)
        losses = [f"to {name}: {'; '.join(rows)}" for name, rows in outright.items() if rows]
        if tied:
            losses.append(f"by default, though a variant ties: {'; '.join(tied)}")
        return losses

    def _gaps(self) -> list[str]:
        gaps = (
            f"for {name}, {row.measure}: {value.reason}"
            for name, scores in self.scores.items()
            for row in self._rows
            if isinstance(value := scores[row.key], NotApplicable)
        )
        return list(dict.fromkeys(gaps))


def _cell(value: float | NotApplicable) -> str:
    if isinstance(value, NotApplicable):
        return str(value)
    if value == -math.inf:
        return "compact"
    return f"{value:.0f}" if value == 0 or 99 <= abs(value) < 1e6 else rounded(value, 2)
