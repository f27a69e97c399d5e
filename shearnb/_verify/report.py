"""What `verify` found, as text and as a table for a notebook."""

import html
import textwrap
from dataclasses import dataclass

_HEADING = ("claim", "place", "examples", "worst error", "verdict")


@dataclass(frozen=True)
class Verdict:
    """The result for one claim. `verify` describes the fields."""

    place: str
    holds: bool | None
    expected: bool = True
    examples: int = 0
    error: float | None = None
    counterexample: str | None = None
    reason: str | None = None

    @property
    def ok(self) -> bool:
        """Whether the claim came out as expected, or does not apply. A crash refutes nothing."""
        return self.holds is None or (self.holds == self.expected and self.reason is None)

    def __str__(self) -> str:
        if self.holds is None:
            return f"does not apply: {self.reason}"
        if self.ok:
            return "holds" if self.holds else "refuted, as expected"
        return "NOT REFUTED" if self.holds else f"FAILS: {self.reason}" if self.reason else "FAILS"


class Report(dict[str, Verdict]):
    """The verdict on each claim, by the claim's name."""

    @property
    def ok(self) -> bool:
        """Whether every verdict is the expected one."""
        return all(verdict.ok for verdict in self.values())

    def __repr__(self) -> str:
        """The counterexamples, and then the table, which so stays in sight on a console."""
        rows = [_HEADING, *self._rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        found = [
            f"A counterexample to {name!r}:\n{textwrap.indent(code, '    ')}"
            for name, code in self._counterexamples().items()
        ]
        return "\n\n".join([*found, table])

    def _repr_html_(self) -> str:
        def row(cells: tuple[str, ...], tag: str) -> str:
            start = f'<{tag} style="text-align: left">'
            return f"<tr>{''.join(f'{start}{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        rows = [row(_HEADING, "th"), *(row(cells, "td") for cells in self._rows())]
        found = [
            f"<details><summary>A counterexample to “{html.escape(name)}”</summary>"
            f"<pre>{html.escape(code)}</pre></details>"
            for name, code in self._counterexamples().items()
        ]
        return "\n".join(["<table>", *rows, "</table>", *found])

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (name, v.place, str(v.examples), "" if v.error is None else f"{v.error:.1e}", str(v))
            for name, v in self.items()
        ]

    def _counterexamples(self) -> dict[str, str]:
        return {name: v.counterexample for name, v in self.items() if v.counterexample}
