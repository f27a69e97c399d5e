"""An inverse DFT of a · p points, where p is a prime and p − 1 suits the FFT.

With inputs r + p·i and outputs q + a·s it is p DFTs of a points, twiddles, and `a` DFTs of p points
(Cooley and Tukey). The first are plain sums. In the others, the r and s other than 0 are ordered as
the powers of a generator, which makes each a cyclic convolution of p − 1 points (Rader). That is
half the length that a chirp convolution needs.
"""

from typing import NamedTuple

from ..simd import Complex, Index, Panel, Real, Shared, differs, each, equals, lanewise, when
from .engine import Schedule, convolve
from .panels import clear
from .short_dft import Samples, short_work_length, summed_dft


class Rader(NamedTuple):
    """y(k) = after(k) · Σⱼ before(j) x(j) exp(±2πi j k / n), for n = a · p."""

    a: int
    p: int
    before: Shared[Real]  # in the order (r, i)
    places: Shared[Index]  # p·i
    roots: Shared[Complex]  # as `summed_dft` wants them
    twiddles: Shared[Complex]  # in the order (r, q)
    targets: Shared[Index]  # where each of those goes in the work panel
    spectrum: Shared[Complex]
    schedule: Schedule
    picks: Shared[Index]  # the two points of the work panel that sum to y(k), in whole squares
    after: Shared[Real]

    @property
    def work_length(self) -> int:
        """`a` convolutions with their terms r = 0, their totals, a zero, and a short DFT."""
        return self.a * self.p + self.a + 1 + short_work_length(self.a)


@lanewise
def convolve_reordered(source: Panel, first: Index, plan: Rader, work: Panel) -> None:
    """Transform source[first:] within `work`, from which `output` then reads the result."""
    a, n = plan.a, plan.a * plan.p
    totals = work[n:]
    short = totals[a + 1 :]  # past the totals and the zero
    folded = short[a + 1 :]
    clear(totals, 0, a + 1)
    with when(equals(a, 1)):
        for r in each(0, n):
            work[plan.targets[r]] = point = source[first + r] * plan.before[r]
            totals[0] = totals[0] + point
    with when(differs(a, 1)):
        for r in each(0, plan.p):
            samples = Samples(source, plan.places, first + r, plan.before[r * a :])
            summed_dft(short, a, samples, plan.roots, folded)
            for q in each(0, a):
                work[plan.targets[r * a + q]] = point = short[q] * plan.twiddles[r * a + q]
                totals[q] = totals[q] + point
    # The `a` cyclic convolutions. Nothing is padded or cropped, so the counts are unused.
    convolve(work, plan.schedule, plan.spectrum, 0, 0)


def output(plan: Rader, work: Panel, k: Index) -> Complex:
    """y(k), but for the factor after(k)."""
    return work[plan.picks[k * 2]] + work[plan.picks[k * 2 + 1]]
