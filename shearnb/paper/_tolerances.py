"""How near to a published value ours must be, why, and what grade that earns."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import fmean, stdev
from typing import NamedTuple

EQUAL = "printed digits"  # the grade of a deterministic value that rounds to the published one
SAMPLE = 20  # the random images from which a run measures their scatter

_DEVIATIONS = 3
_PUBLISHED_SAMPLE = 5
_LARGEST_OF_FIVE = 1.163, 0.669  # its mean and standard deviation, for standard normal values


@dataclass(frozen=True)
class Tolerance:
    """Ours may be from `low` to `high` times any number that rounds to the printed one.

    With an `interval`, ours and such a number must both lie in it instead.
    """

    grade: str
    cells: str
    rule: str
    reason: str
    low: float = 1
    high: float = 1
    interval: tuple[float, float] | None = None

    def admits(self, value: float, printed: str) -> bool:
        number = Decimal(printed)
        size, half_digit = abs(float(number)), 10.0 ** int(number.as_tuple().exponent) / 2
        least, most = size - half_digit, size + half_digit  # of the numbers that are printed so
        if self.interval is None:
            return self.low * least <= (-value if number < 0 else value) <= self.high * most
        first, last = self.interval
        return first <= value <= last and first <= most and least <= last

    def grade_of(self, value: float, printed: str, digits: int) -> str:
        """EQUAL if a deterministic value has the printed digits among its stable `digits`."""
        stable = self is DETERMINISTIC and digits >= len(Decimal(printed).as_tuple().digits)
        is_equal = stable and replace(self, low=1, high=1).admits(value, printed)
        return EQUAL if is_equal else self.grade

    def for_mean_of_five(self, errors: Sequence[float]) -> "Tolerance":
        """Where the mean of five more such errors may lie, given that ours is uncertain too."""
        deviation = stdev(errors) * math.sqrt(1 / _PUBLISHED_SAMPLE + 1 / len(errors))
        return self._around(fmean(errors), deviation)

    def for_worst_of_five(self, errors: Sequence[float]) -> "Tolerance":
        """Where the largest of five such errors may lie, if they are normally distributed."""
        (shift, spread), scatter, n = _LARGEST_OF_FIVE, stdev(errors), len(errors)
        # The last two terms are the uncertainty of the sample's own mean and scatter.
        deviation = scatter * math.sqrt(spread**2 + 1 / n + shift**2 / (2 * n - 2))
        return self._around(fmean(errors) + shift * scatter, deviation)

    def _around(self, centre: float, deviation: float) -> "Tolerance":
        reach = _DEVIATIONS * deviation
        return replace(self, interval=(max(centre - reach, 0), centre + reach))


def _within(grade: str, cells: str, share: float, reason: str) -> Tolerance:
    return Tolerance(grade, cells, f"within {share:.0%}", reason, 1 - share, 1 + share)


DETERMINISTIC = _within(
    "within 2%",
    "all but those below",
    0.02,
    "Nothing is random, but the toolbox stops its iterations early, and the paper leaves details "
    "such as borders open.",
)
RANDOM = Tolerance(
    "random scatter",
    "Table 1, M_isom1, M_tight1",
    "in the cell's interval, as must the published value",
    f"The authors' five images are unknown. The run measures the scatter of {SAMPLE} images, and "
    f"allows {_DEVIATIONS} standard deviations of a mean of five (Table 1) or a worst of five "
    "(Table 5).",
)
OTHER_BARBARA = _within(
    "another picture",
    "Table 2, Choices 1 and 2",
    0.15,
    "The toolbox takes the palette indices of one GIF file, and any other copy has other pixels. "
    "This tolerance was taken from the result on sporco's copy, so meeting it proves little.",
)
OTHER_BARBARA_CHOICE3 = _within(
    OTHER_BARBARA.grade,
    "Table 2, Choice 3",
    0.35,
    "This too was taken from the result on that copy.",
)
SOLVER = Tolerance(
    "round-off or solver",
    "M_isom3, M_tight2",
    RANDOM.rule,
    "The error that is left at a residual of 1e-6 depends on the random image. The interval is "
    "that of a worst of five, as above.",
)
ROUND_OFF = Tolerance(
    SOLVER.grade,
    "M_alg",
    "at most 10 times as large",
    "The exact value is zero. What is left depends on the FFT and the processor.",
    low=0,
    high=10,
)

TOLERANCES = (DETERMINISTIC, RANDOM, OTHER_BARBARA, OTHER_BARBARA_CHOICE3, SOLVER, ROUND_OFF)
GRADES = (EQUAL, *dict.fromkeys(each.grade for each in TOLERANCES))  # the strongest first


class KnownDifference(NamedTuple):
    """A cell that is not reproduced. Ours is held to its own `recorded` value instead."""

    note: str
    recorded: str
    tolerance: Tolerance = DETERMINISTIC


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
