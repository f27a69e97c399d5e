"""How near to a published value ours must be to count as reproduced, and why."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Tolerance:
    """Ours may be from `low` to `high` times any number that rounds to the printed one."""

    name: str
    cells: str
    low: float
    high: float
    reason: str

    def admits(self, value: float, printed: str) -> bool:
        published = Decimal(printed)
        size, half_digit = abs(float(published)), 10.0 ** int(published.as_tuple().exponent) / 2
        signed = -value if published < 0 else value
        return self.low * (size - half_digit) <= signed <= self.high * (size + half_digit)

    @property
    def rule(self) -> str:
        if self.low == 0:
            return f"at most {self.high:g} times as large"
        if abs(self.low + self.high - 2) < 1e-9:
            return f"within {self.high - 1:.0%}"
        return f"within a factor of {self.high:g}"


def _within(name: str, cells: str, share: float, reason: str) -> Tolerance:
    return Tolerance(name, cells, 1 - share, 1 + share, reason)


DETERMINISTIC = _within(
    "deterministic",
    "all but those below",
    0.02,
    "Nothing is random, but the authors stopped their iterations early, and the paper leaves "
    "details such as borders open.",
)
RANDOM = _within(
    "random images",
    "Table 1, M_isom1, M_tight1",
    0.45,
    "The authors' five images are unknown. At N = 32 one image's error scatters by a third, so a "
    "mean of five by 15%; this is three such deviations.",
)
SOLVER = Tolerance(
    "stopped solver",
    "M_isom3, M_tight2",
    1 / 3,
    3,
    "The error that is left at a residual of 1e-6 varies fivefold between random images.",
)
ROUND_OFF = Tolerance(
    "round-off",
    "M_alg",
    0,
    10,
    "The exact value is zero. What is left depends on the FFT and the processor.",
)
OTHER_SCAN = _within(
    "another Barbara",
    "Table 2, Choices 1 and 2",
    0.15,
    "The authors took the palette indices of one GIF file. Any other copy has other pixels.",
)
OTHER_SCAN_CHOICE3 = _within(
    "another Barbara", "Table 2, Choice 3", 0.35, "The error of Choice 3 depends more on the copy."
)

TOLERANCES = (DETERMINISTIC, RANDOM, SOLVER, ROUND_OFF, OTHER_SCAN, OTHER_SCAN_CHOICE3)
