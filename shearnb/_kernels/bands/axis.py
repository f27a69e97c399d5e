"""Real cosine, sine and Hartley transforms along one axis of a panel, each by one complex FFT.

A panel here holds 2 · lanes real lines: half as its real parts, and half as its imaginary parts.
The transforms have real matrices, so the two halves do not mix. From frequencies c to pixels,

    pixel(n) = sign(n) · IFFT[ twist(p) · (c(a(p)) − i c(b(p))) ](place(n)),

and only the tables differ between the kinds of transform. `_bands.axis_plan` derives them.
"""

from typing import NamedTuple

from ..fft.codelets import inverse_dft
from ..fft.engine import CORES, Ahead, Schedule, convolve, fetch
from ..simd import (
    Complex,
    Index,
    Indices,
    Panel,
    Real,
    Shared,
    capped,
    each,
    equals,
    lanes_of,
    lanewise,
    load,
    when,
    zero_point,
)


class Axis(NamedTuple):
    """One direction of the transform. Each table begins with an axis for even and odd."""

    length: int
    blocks: int  # of 2 · lanes pixels
    core: int  # the radix of the innermost pass, which the schedule leaves to `to_pixels`
    picks: Shared[Index]  # (a, b) for each p; towards frequencies, the two p that read each c
    twists: Shared[Complex]  # a factor for each p; towards frequencies, for each pick
    places: Shared[Index]  # padded to whole panels
    signs: Shared[Real]
    chirp: Shared[Complex]  # empty, unless the length has a large prime factor
    spectrum: Shared[Complex]
    schedule: Schedule


def _apply_chirp(work: Panel, axis: Axis) -> None:
    for i in each(0, axis.chirp.size):
        work[i] = work[i] * axis.chirp[i]


class Line(NamedTuple):
    """Where a line keeps its frequencies: `length` of them from `first` on, and a spare point."""

    first: Index
    length: Index


@lanewise
def locate_picks(axis: Axis, line: Line, offsets: Indices) -> None:
    """The offset in such a line of each pick. Those that it does not hold read its spare point."""
    for i in each(0, axis.picks.size):
        offsets[i] = capped(axis.picks[i] - line.first, line.length) * 2 * lanes_of(axis.signs)


@lanewise
def to_pixels(
    line: Panel,
    count: Index,
    offsets: Shared[Index],
    axis: Axis,
    odd: Index,
    work: Panel,
    near: Ahead,
    far: Ahead,
) -> None:
    """Transform a line of `count` frequencies, with the `offsets` of `locate_picks`.

    Pixel n is left at work[axis.places[n]], short of its sign. A line's worth of points is fetched
    from `near`, which is in some cache, and from `far`, which needs all the time there is.
    """
    line[count], lanes = zero_point(line), lanes_of(line)
    offsets, twists = offsets[odd * axis.length * 2 :], axis.twists[odd * axis.length :]

    def twisted(p: Index) -> Complex:
        fetch(near, p, work)
        a, b = offsets[p * 2], offsets[p * 2 + 1]
        real, imag = load(line, a) + load(line, b + lanes), load(line, a + lanes) - load(line, b)
        return Complex(real, imag) * twists[p]

    for core in (1, *CORES):
        with when(equals(axis.core, core)):
            for at in each(0, axis.length, core):
                for j in range(-(-core // 2)):
                    fetch(far, at // 2 + j, work)
                for q, point in enumerate(inverse_dft([twisted(at + q) for q in range(core)])):
                    work[at + q] = point
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length, far)
    _apply_chirp(work, axis)


@lanewise
def to_frequencies(
    work: Panel, held: Line, axis: Axis, odd: Index, line: Panel, near: Ahead, far: Ahead
) -> None:
    """The transpose of `to_pixels`. It overwrites `work`."""
    _apply_chirp(work, axis)
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length, far)
    for k in each(0, held.length):
        fetch(near, k, work)
        fetch(far, k // 4, work)
        at = (k + held.first + odd * axis.places.size) * 2
        a, b = (work[axis.picks[at + i]] * axis.twists[at + i] for i in (0, 1))
        line[k] = a + b
