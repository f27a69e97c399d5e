"""An inverse DFT of a · p points, where p is a prime and p − 1 suits the FFT.

With inputs r + p·i and outputs q + a·s it is p DFTs of a points, twiddles, and a DFTs of p points
(Cooley and Tukey). The first are plain sums. In the others, the r and s other than 0 are ordered as
the powers of a generator, which makes each a cyclic convolution of p − 1 points (Rader). That is
half the length that a chirp convolution needs.

The work panel holds the a convolutions, their terms r = 0, their totals, a zero, and scratch.
"""

from typing import Any, NamedTuple

from ..simd.flow import each, when
from ..simd.values import lanewise
from .engine import Schedule, convolve
from .short_dft import summed_dft


class Rader(NamedTuple):
    """y(k) = after(k) · Σⱼ before(j) x(j) exp(±2πi j k / n). It is not used if a is 0."""

    a: int
    p: int
    before: Any  # in the order (r, i)
    places: Any  # p·i
    roots: Any  # as `summed_dft` wants them
    twiddles: Any  # in the order (r, q)
    targets: Any  # where each of those goes in the work panel
    spectrum: Any
    schedule: Schedule
    picks: Any  # the two points of the work panel whose sum is y(k), padded to whole squares
    after: Any


@lanewise
def convolve_reordered(source: Any, first: Any, plan: Any, work: Any) -> None:
    """Transform source[first:], short of `output`."""
    first = plan.a.constant(first)
    a, n = plan.a, plan.a * plan.p
    totals, short, folded = (work.shifted(at) for at in (n, n + a + 1, n + a * 2 + 2))
    for q in each(0, a + 1):
        totals[q] = work.zero()
    with when(a.equals(1)):
        for r in each(0, n):
            work[plan.targets[r]] = point = source[first + r] * plan.before[r]
            totals[0] = totals[0] + point
    with when(a.differs(1)):
        for r in each(0, plan.p):
            window = plan.before.shifted(r * a)
            summed_dft(short, a, source, plan.places, first + r, window, plan.roots, folded)
            for q in each(0, a):
                work[plan.targets[r * a + q]] = point = short[q] * plan.twiddles[r * a + q]
                totals[q] = totals[q] + point
    convolve(work, plan.schedule, plan.spectrum, 0, 0)


def output(plan: Any, work: Any, k: Any) -> Any:
    return work[plan.picks[k * 2]] + work[plan.picks[k * 2 + 1]]
