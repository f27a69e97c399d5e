"""Real cosine, sine and Hartley transforms along one axis of a panel, each by one complex FFT.

A panel here holds 2 · lanes real lines: half as its real parts, and half as its imaginary parts.
The transforms have real matrices, so the two halves do not mix. From frequencies c to pixels,

    pixel(n) = sign(n) · IFFT[ twist(p) · (c(a(p)) − i c(b(p))) ](place(n)),

and only the tables differ between the kinds of transform. `_bands.axis_plan` derives them.
"""

from typing import Any, NamedTuple

from ..fft.codelets import inverse_dft
from ..fft.engine import CORE, Schedule, convolve
from ..simd.flow import each, when
from ..simd.values import Complex, lanewise


class Axis(NamedTuple):
    """One direction of the transform. Each table begins with an axis for even and odd."""

    length: int
    blocks: int  # of 2 · lanes pixels
    fused: int  # 1 if the schedule leaves its innermost pass to `to_pixels`
    picks: Any  # (a, b) for each p; towards frequencies, the two p that read each c
    twists: Any  # a factor for each p; towards frequencies, for each pick
    places: Any  # padded to whole panels
    signs: Any
    chirp: Any  # empty, unless the length has a large prime factor
    spectrum: Any
    schedule: Schedule


def _apply_chirp(work: Any, axis: Axis) -> None:
    for i in each(0, axis.chirp.length):
        work[i] = work[i] * axis.chirp[i]


@lanewise
def to_pixels(
    line: Any, first: Any, count: Any, axis: Any, odd: Any, work: Any, wanted: Any = None
) -> None:
    """Transform `count` frequencies from `first` on; all others are zero.

    Pixel n is left at work[axis.places[n]], short of its sign. `line` needs a spare point.
    A panel's worth of memory at the address `wanted` is fetched meanwhile.
    """
    line[count] = line.zero()

    def twisted(p: Any) -> Any:
        # The next line follows in memory. Read in scrambled order, it would arrive too late.
        line.prefetch_point(count + p.capped(count) + 1)
        if wanted is not None:
            line.moved_to(wanted).prefetch_point(p)
        p = p + odd * axis.length
        a, b = (line[(axis.picks[p * 2 + i] - first).capped(count)] for i in (0, 1))
        return Complex(a.real + b.imag, a.imag - b.real) * axis.twists[p]

    for fused, radix in enumerate((1, CORE)):
        with when(axis.fused.equals(fused)):
            for at in each(0, axis.length, radix):
                for q, point in enumerate(inverse_dft([twisted(at + q) for q in range(radix)])):
                    work[at + q] = point
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length)
    _apply_chirp(work, axis)


@lanewise
def to_frequencies(work: Any, first: Any, count: Any, axis: Any, odd: Any, line: Any) -> None:
    """The transpose of `to_pixels`. It overwrites `work`."""
    _apply_chirp(work, axis)
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length)
    for k in each(0, count):
        at = (k + first + odd * axis.places.length) * 2
        a, b = (work[axis.picks[at + i]] * axis.twists[at + i] for i in (0, 1))
        line[k] = a + b
