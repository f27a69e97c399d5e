"""Real cosine, sine and Hartley transforms along one axis of a panel, each by one complex FFT.

A panel here holds 2 · lanes real lines: half as its real parts, and half as its imaginary parts.
The transforms have real matrices, so the two halves do not mix. From frequencies c to pixels,

    pixel(n) = sign(n) · IFFT[ twist(p) · (c(a(p)) − i c(b(p))) ](place(n)),

and only the tables differ between the kinds of transform. `_bands.axis_plan` derives them.
"""

from typing import NamedTuple

from ..fft.codelets import inverse_dft
from ..fft.engine import CORE, Schedule, convolve
from ..simd import (
    Complex,
    Index,
    Panel,
    Real,
    Table,
    at_address,
    capped,
    each,
    equals,
    lanewise,
    prefetch_point,
    when,
    zero_point,
)


class Axis(NamedTuple):
    """One direction of the transform. Each table begins with an axis for even and odd."""

    length: int
    blocks: int  # of 2 · lanes pixels
    fused: int  # 1 if the schedule leaves its innermost pass to `to_pixels`
    picks: Table[Index]  # (a, b) for each p; towards frequencies, the two p that read each c
    twists: Table[Complex]  # a factor for each p; towards frequencies, for each pick
    places: Table[Index]  # padded to whole panels
    signs: Table[Real]
    chirp: Table[Complex]  # empty, unless the length has a large prime factor
    spectrum: Table[Complex]
    schedule: Schedule


def _apply_chirp(work: Panel, axis: Axis) -> None:
    for i in each(0, axis.chirp.size):
        work[i] = work[i] * axis.chirp[i]


@lanewise
def to_pixels(
    line: Panel,
    first: Index,
    count: Index,
    axis: Axis,
    odd: Index,
    work: Panel,
    wanted: Index | None = None,
) -> None:
    """Transform `count` frequencies from `first` on; all others are zero.

    Pixel n is left at work[axis.places[n]], short of its sign. `line` needs a spare point.
    A panel's worth of memory at the address `wanted` is fetched meanwhile.
    """
    line[count] = zero_point(line)

    def twisted(p: Index) -> Complex:
        # The next line follows in memory. Read in scrambled order, it would arrive too late.
        prefetch_point(line, count + capped(p, count) + 1)
        if wanted is not None:
            prefetch_point(at_address(wanted, 0, line), p)
        p = p + odd * axis.length
        a, b = (line[capped(axis.picks[p * 2 + i] - first, count)] for i in (0, 1))
        return Complex(a.real + b.imag, a.imag - b.real) * axis.twists[p]

    for fused, radix in enumerate((1, CORE)):
        with when(equals(axis.fused, fused)):
            for at in each(0, axis.length, radix):
                for q, point in enumerate(inverse_dft([twisted(at + q) for q in range(radix)])):
                    work[at + q] = point
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length)
    _apply_chirp(work, axis)


@lanewise
def to_frequencies(
    work: Panel, first: Index, count: Index, axis: Axis, odd: Index, line: Panel
) -> None:
    """The transpose of `to_pixels`. It overwrites `work`."""
    _apply_chirp(work, axis)
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length)
    for k in each(0, count):
        at = (k + first + odd * axis.places.size) * 2
        a, b = (work[axis.picks[at + i]] * axis.twists[at + i] for i in (0, 1))
        line[k] = a + b
