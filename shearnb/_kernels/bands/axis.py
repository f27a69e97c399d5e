"""Real cosine, sine and Hartley transforms along one axis, each by one complex FFT.

Formula. From the frequencies c to the pixels, with an inverse FFT over the index p,

    pixel(n) = sign(n) · IFFT[ twist(p) · (c(a(p)) − i c(b(p))) ](place(n)).

Only the tables differ between the kinds of transform, and `_bands.axis_plan` derives them. The
indices a(p) and b(p) are called *picks*.

Layout. A panel (length, 2, lanes) holds 2 · lanes real lines. The transforms have real matrices, so
the lines in its real parts do not mix with those in its imaginary parts. Frequencies stand by
increasing |ξ|, and are followed by a spare point of zeros.

Plain version. One axis of the `ifftn` in `forward` of tests/naive_bands.py. With mirrored borders,
`to_pixels` of an even part is ``scipy.fft.idct(c, norm="ortho")``.
"""

from typing import NamedTuple

from ..fft.codelets import inverse_dft
from ..fft.engine import CORES, Ahead, Schedule, convolve, fetch
from ..simd import (
    Complex,
    Index,
    Panel,
    Real,
    Shared,
    capped,
    each,
    equals,
    lanewise,
    when,
    zero_point,
)


class Axis(NamedTuple):
    """One direction of the transform. Picks, twists and signs are given for even, then odd."""

    length: int
    blocks: int  # of 2 · lanes pixels
    core: int  # the radix of the innermost pass, which the schedule leaves to `to_pixels`
    picks: Shared[Index]  # (a, b) for each p; towards frequencies, the two p that read each c
    twists: Shared[Complex]  # a factor for each p; towards frequencies, for each pick
    places: Shared[Index]  # padded to whole panels
    signs: Shared[Real]
    chirp: Shared[Complex]  # with `spectrum`, for a length with a prime factor above 7; else empty
    spectrum: Shared[Complex]
    schedule: Schedule


def _apply_chirp(work: Panel, axis: Axis) -> None:
    for i in each(0, axis.chirp.size):
        work[i] = work[i] * axis.chirp[i]


class Span(NamedTuple):
    """A range of frequencies: those that a line holds, or on which a window is not zero."""

    first: Index
    length: Index


@lanewise
def to_pixels(
    line: Panel, held: Span, axis: Axis, odd: Index, work: Panel, near: Ahead, far: Ahead
) -> None:
    """Transform a line of the `held` frequencies. A pick of any other reads the spare point.

    Pixel n is left at work[axis.places[n]], without its sign. `odd` is the part's parity, 0 or 1.
    Meanwhile a line is prefetched from `near`, which is in some cache already, and one from `far`.
    That comes from main memory, so its requests are spread over the whole transform.
    """
    line[held.length] = zero_point(line)
    picks, twists = axis.picks[odd * axis.length * 2 :], axis.twists[odd * axis.length :]

    def twisted(p: Index) -> Complex:
        fetch(near, p, work)
        a, b = (line[capped(picks[p * 2 + i] - held.first, held.length)] for i in (0, 1))
        return Complex(a.real + b.imag, a.imag - b.real) * twists[p]

    for core in (1, *CORES):  # the FFT's innermost pass, while the points are in registers
        with when(equals(axis.core, core)):
            for at in each(0, axis.length, core):
                for j in range(-(-core // 2)):
                    fetch(far, at // 2 + j, work)  # the first half; the schedule fetches the rest
                for q, point in enumerate(inverse_dft([twisted(at + q) for q in range(core)])):
                    work[at + q] = point
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length, far)
    _apply_chirp(work, axis)


@lanewise
def to_frequencies(
    work: Panel, held: Span, axis: Axis, odd: Index, line: Panel, near: Ahead, far: Ahead
) -> None:
    """The transpose of `to_pixels`. It overwrites `work`."""
    _apply_chirp(work, axis)
    convolve(work, axis.schedule, axis.spectrum, axis.length, axis.length, far)
    for k in each(0, held.length):
        fetch(near, k, work)
        fetch(far, k // 4, work)  # the first quarter; the schedule fetches the rest
        at = (k + held.first + odd * axis.places.size) * 2
        a, b = (work[axis.picks[at + i]] * axis.twists[at + i] for i in (0, 1))
        line[k] = a + b
