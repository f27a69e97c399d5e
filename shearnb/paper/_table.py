"""A table of the paper with our values beside the published ones, and the judging of its cells."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..measures._markup import rounded
from ._formats import TIMED, Sheet, as_markdown, as_text
from ._published import ONLY_COLUMN, PUBLISHED
from ._tolerances import DETERMINISTIC, GRADES, OTHER_BARBARA, KnownDifference, Tolerance

CSV_COLUMNS = ("row", "column", "published", "computed", "as_defined", "status", "note", "grade")
_HEADS = ("published", "authors' protocol", "interval", "text's protocol", "status", "grade")


@dataclass(frozen=True)
class Cell:
    """One value of a table, unrounded.

    Attributes
    ----------
    row, column : str
    published : float or None
        None where the paper has N/A.
    computed : float
        Ours by the authors' protocol, the one that gives the published values. Parts of it were
        read in their toolbox, and parts were inferred.
    as_defined : float or None
        Ours by the text's protocol, where that is another one.
    status : {"reproduced", "differs", "machine-dependent", "new"}
    note : str
        Why the cell differs, or what else a reader must know of it.
    ok : bool
        False if the value left its tolerance, or a known difference left its recorded value.
    grade : str
        What "reproduced" is worth here: "printed digits", "within 2%", "random scatter", "another
        picture" or "round-off or solver". Any other cell has its status as its grade.
    interval : (float, float) or None
        For random images, where the run's own scatter lets the published value lie.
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
    grade: str = ""
    interval: tuple[float, float] | None = None
    _floor: float = field(default=0, repr=False)  # `round_off` in `judged`; pickles fix the name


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
        return as_text(sheet_of(self))

    def _repr_markdown_(self) -> str:
        return as_markdown(sheet_of(self))


def printed_of(cell: Cell) -> str:
    """The published value, with the paper's own digits."""
    return cell._printed


def headline(grades: Iterable[str]) -> str:
    """How many published values are reproduced, and how well.

    Table 2 is counted separately if it was computed on another copy of its photograph.
    """
    counts = Counter(grades)
    near = counts.pop(OTHER_BARBARA.grade, 0)
    reproduced = sum(counts[grade] for grade in GRADES)
    compared = [grade for grade in (*GRADES, "differs", "FAILED") if counts[grade]]
    listed = ", ".join(f"{grade} ({counts[grade]})" for grade in compared)
    total = sum(counts[grade] for grade in compared)
    sentences = []
    if compared:
        sentences.append(f"Reproduced: {reproduced} of {total} values. By grade: {listed}.")
    if near:
        sentences.append(
            f"Counted apart: {near} values of Table 2, which come from another Barbara, and whose "
            "tolerance was taken from the result."
        )
    return " ".join(sentences)


def sheet_of(table: Table) -> Sheet:
    """Values are rounded, so that machines agree."""
    notes = list(dict.fromkeys(cell.note for cell in table.cells if cell.note))
    labels = len(table._headings)
    rows = [[*table._headings, *_HEADS]]
    rows += [[cell.row, cell.column][:labels] + _shown(cell, notes) for cell in table.cells]
    filled = [i for i in range(len(rows[0])) if any(row[i] for row in rows[1:])]
    rows = [[row[i] for i in filled] for row in rows] if table.cells else rows
    below = [table.protocol, *(f"[{i}] {note}" for i, note in enumerate(notes, start=1))]
    records = [list(CSV_COLUMNS), *map(_record, table.cells)]
    return Sheet(table.number, table.title, rows, labels, below, records)


def _shown(cell: Cell, notes: list[str]) -> list[str]:
    computed, interval, as_defined = _values(cell)
    computed = f"below {computed}" if _is_round_off(cell) else computed
    computed += TIMED if cell.status == "machine-dependent" else ""
    status = f"{cell.status} [{notes.index(cell.note) + 1}]" if cell.note else cell.status
    grade = "" if cell.grade == cell.status else cell.grade
    return [cell._printed, computed, interval, as_defined, status, grade]


def _record(cell: Cell) -> list[str]:
    computed, interval, as_defined = _values(cell)
    published = "" if cell.published is None else cell._printed
    remarks = [
        cell.note,
        f"The interval is {interval}." if interval else "",
        "The computed value is an upper bound." if _is_round_off(cell) else "",
    ]
    note = " ".join(filter(None, remarks))
    return [cell.row, cell.column, published, computed, as_defined, cell.status, note, cell.grade]


def _values(cell: Cell) -> tuple[str, str, str]:
    ours = rounded(cell._floor, 1) if _is_round_off(cell) else rounded(cell.computed, cell._digits)
    interval = " to ".join(rounded(end, 2) for end in cell.interval or ())
    return ours, interval, rounded(cell.as_defined, cell._digits)


def _is_round_off(cell: Cell) -> bool:
    return abs(cell.computed) < cell._floor


def judged(
    number: int,
    row: str,
    column: str | float,
    computed: float,
    as_defined: float | None = None,
    *,
    tolerance: Tolerance | None = DETERMINISTIC,
    known: KnownDifference | None = None,
    note: str = "",
    digits: int = 3,
    round_off: float = 0,
) -> Cell:
    """A cell of Table `number`, with `computed` compared with the published value.

    A timing has no `tolerance`. The values are shown with the `digits` on which all machines
    agree, or as a bound if they are below `round_off`.
    """
    printed, ok, grade = PUBLISHED[number][row, str(column)], True, ""
    if not (math.isfinite(computed) and math.isfinite(as_defined or 0)):
        status, ok, note = "differs", False, f"FAILED: the value is not finite. {note}"
    elif printed is None:
        status = "new"
    elif tolerance is None:
        status = "machine-dependent"
    elif known is not None:
        status, ok = "differs", known.tolerance.admits(computed, known.recorded)
        moved = f"FAILED: this known difference has left its recorded value, {known.recorded}."
        note = f"{known.note if ok else moved} {note}"
    elif tolerance.admits(computed, printed):
        status, grade = "reproduced", tolerance.grade_of(computed, printed, digits)
    else:
        status, ok = "differs", False
        note = f"FAILED: outside its tolerance ({tolerance.rule}). {note}"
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
        grade=grade or status,
        interval=tolerance.interval if tolerance else None,
        _floor=round_off,
    )
