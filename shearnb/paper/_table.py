"""A table of the paper with our values beside the published ones, and the judging of its cells."""

import math
from dataclasses import dataclass, field

from ..measures._markup import rounded
from ._formats import TIMED, Sheet, as_markdown, as_text
from ._published import ONLY_COLUMN, PUBLISHED
from ._tolerances import DETERMINISTIC, Tolerance

CSV_COLUMNS = ("row", "column", "published", "computed", "as_defined", "status", "note")


@dataclass(frozen=True)
class Cell:
    """One value of a table, unrounded.

    Attributes
    ----------
    row, column : str
    published : float or None
        None where the paper has N/A.
    computed : float
        Ours, by the protocol that the authors really followed.
    as_defined : float or None
        Ours by the paper's text, where that is another protocol.
    status : {"reproduced", "differs", "machine-dependent", "new"}
    note : str
        Why the cell differs, or what else a reader must know of it.
    ok : bool
        False if the value left its tolerance with no known cause.
    """

    row: str
    column: str
    published: float | None
    computed: float
    as_defined: float | None
    status: str
    note: str
    ok: bool = True
    _printed: str = field(default="N/A", repr=False)
    _digits: int = field(default=3, repr=False)  # those on which all machines agree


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
        """Whether every value is within its tolerance, or differs for a known cause."""
        return all(cell.ok for cell in self.cells)

    def __getitem__(self, key: str | tuple[str, str | float]) -> Cell:
        wanted = tuple(map(str, key)) if isinstance(key, tuple) else (key, ONLY_COLUMN)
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
        return as_text(sheet_of(self))

    def _repr_markdown_(self) -> str:
        return as_markdown(sheet_of(self))


def printed_of(cell: Cell) -> str:
    """The published value, with the paper's own digits."""
    return cell._printed


def sheet_of(table: Table) -> Sheet:
    """Values are rounded, so that machines agree."""
    notes = list(dict.fromkeys(cell.note for cell in table.cells if cell.note))
    rows = [[*table._headings, "published", "ours", "as defined", "status"]]
    records = [list(CSV_COLUMNS)]
    for cell in table.cells:
        computed, as_defined = (rounded(x, cell._digits) for x in (cell.computed, cell.as_defined))
        published = "" if cell.published is None else cell._printed
        labels = [cell.row, cell.column]
        records.append([*labels, published, computed, as_defined, cell.status, cell.note])
        computed += TIMED if cell.status == "machine-dependent" else ""
        status = f"{cell.status} [{notes.index(cell.note) + 1}]" if cell.note else cell.status
        rows.append([*labels[: len(table._headings)], cell._printed, computed, as_defined, status])
    if all(cell.as_defined is None for cell in table.cells):
        rows = [[*row[:-2], row[-1]] for row in rows]
    below = [table.protocol, *(f"[{i}] {note}" for i, note in enumerate(notes, start=1))]
    return Sheet(table.number, table.title, rows, len(table._headings), below, records)


def judged(
    number: int,
    row: str,
    column: str | float,
    computed: float,
    as_defined: float | None = None,
    *,
    tolerance: Tolerance | None = DETERMINISTIC,
    gap: str = "",
    note: str = "",
    digits: int = 3,
) -> Cell:
    """Compare a value with the published one.

    A timing has no `tolerance`. `gap` is what is known of a cell that is not reproduced.
    """
    printed, ok = PUBLISHED[number][row, str(column)], True
    if not (math.isfinite(computed) and math.isfinite(as_defined or 0)):
        status, ok, note = "differs", False, f"FAILED: the value is not finite. {note}"
    elif printed is None:
        status = "new"
    elif tolerance is None:
        status = "machine-dependent"
    elif tolerance.admits(computed, printed):
        status = "reproduced"
    else:
        status, ok = "differs", bool(gap)
        note = (gap or f"FAILED: outside its tolerance ({tolerance.rule}).") + f" {note}"
    return Cell(
        row=row,
        column=str(column),
        published=None if printed is None else float(printed),
        computed=float(computed),
        as_defined=None if as_defined is None else float(as_defined),
        status=status,
        note=note.strip(),
        ok=ok,
        _printed=printed or "N/A",
        _digits=digits,
    )
