"""One value of ours beside the published one, and the verdict on it."""

import math
from dataclasses import dataclass, field

from ..measures._markup import rounded
from ._published import PUBLISHED
from ._tolerances import DETERMINISTIC, KnownDifference, Tolerance

BELOW = "below "  # stands before a bound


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


def values_of(cell: Cell) -> tuple[str, str, str, str]:
    """The published value, ours, the interval and ours by the text, rounded so machines agree."""
    is_round_off = abs(cell.computed) < cell._floor
    ours = BELOW + rounded(cell._floor, 1) if is_round_off else rounded(cell.computed, cell._digits)
    interval = " to ".join(rounded(end, 2) for end in cell.interval or ())
    return cell._printed, ours, interval, rounded(cell.as_defined, cell._digits)
