"""The fractional Fourier transform (frFT), down the columns and along the rows.

Formula. With the chirp c(t) = exp(−πi α t²), the frFT is a convolution between two products:

    y(b) = Σₐ x(a) exp(−2πi α a b) = c(b) Σₐ conj c(b − a) · c(a) x(a).

Layout. A matrix is an array (panels, rows, 2, lanes), in which [p, r, :, i] holds the real and the
imaginary part of row r and column p · lanes + i. A half of the grid is such a matrix, with the rows
|k| and the columns ℓ + N/2. It starts as the image, and both passes work in place.

Plain version. `transform_columns` is `reference.frft` of each column, for any ranges of a and b.
Followed by `transform_rows`, it gives a half of `reference.ppft`, times the gains. In the other
order, and transposed, the two give that half's term of `reference.ppft_adjoint`.
"""

from typing import NamedTuple

from ..compiling.jit import kernel, subroutine
from ..fft.engine import Schedule, convolve
from ..fft.panels import clear, multiply, prefetch_square, transposed_points
from ..simd import (
    Array,
    Complex,
    Index,
    Panel,
    Panels,
    Registers,
    Scalar,
    at_least,
    capped,
    choose,
    equals,
    lanes_of,
    lanewise,
)

# The two sides of the rows' frFT. Only the side of the slopes ℓ is multiplied by the gains.
# The side must be a constant in each call, so that no branch is left in the compiled square.
_PLAIN, _WEIGHED = False, True
_PANELS_AHEAD = 4  # how far ahead the rows are prefetched


class Chirps(NamedTuple):
    """The map x -> after * (filter ⊛ (before * x)), from len(before) to len(after) points."""

    before: Array
    spectrum: Array  # of the filter, in the FFT's scrambled order
    after: Array
    schedule: Schedule

    @property
    def nbytes(self) -> int:
        return 4 * self.spectrum.nbytes  # the other tables together are about three times as large


class RowChirps(NamedTuple):
    """A frFT with its own fraction for each row, in blocks of `lanes` rows.

    Chirps and spectra are even, so each is stored for indices from zero up. A row's chirp is the
    product of its block's and its lane's.
    """

    block_chirps: Array  # (blocks, N/2 + 1), complex
    lane_chirps: Array  # a panel of N/2 + 1 points
    spectra: Panels  # one for each block
    schedule: Schedule


@subroutine
def convolve_chirped(source: Panel, first: int, plan: Chirps, work: Panel) -> None:
    """Leave the transform of source[first:] in `work`, but for the product with `after`."""
    for i in range(len(plan.before)):
        multiply(work, i, source, first + i, plan.before, i)
    convolve(work, plan.schedule, plan.spectrum, len(plan.before), len(plan.after))


@kernel
def transform_columns(panels: Panels, plan: Chirps, work: Panel) -> None:
    """Transform every column in place, and zero the rows past the result."""
    for p in range(len(panels)):
        panel = panels[p]
        convolve_chirped(panel, 0, plan, work)
        for i in range(len(plan.after)):
            multiply(panel, i, work, i, plan.after, i)
        clear(panel, len(plan.after), len(panel))


class _RowFactors(NamedTuple):
    """What a block of rows is multiplied by. A sign of -1 conjugates it as it is weighed."""

    chirp: Panel
    gains: Registers  # for all N + 1 slopes or, if they are even, by distance as the chirp is
    sign: Scalar


def _chirped(
    point: Complex, i: Index, factors: _RowFactors, weighed: bool, *, inward: bool
) -> Complex:
    """Point i times its chirp and, if `weighed`, its gain. `inward` is before the convolution."""
    chirp, gains, sign = factors
    centre = chirp.shape[0] - 1
    # Past the row's end it reads the last entries. Such points are padding, and are zeroed.
    distance = capped(at_least(i - centre, centre - i), centre)
    if not weighed:
        return point * chirp[distance]
    is_even = equals(gains.shape[0], chirp.shape[0])
    point = point if inward else point * chirp[distance]
    point = point * gains[choose(is_even, distance, capped(i, centre * 2))]
    point = Complex(point.real, point.imag * sign)
    return point * chirp[distance] if inward else point


@lanewise
def _gather(
    weighed: bool, work: Panel, at: Index, panel: Panel, top: Index, factors: _RowFactors
) -> None:
    """Transpose the square at panel[top] into work[at], and chirp it."""
    for q, point in enumerate(transposed_points([panel[top + q] for q in range(lanes_of(work))])):
        work[at + q] = _chirped(point, at + q, factors, weighed, inward=True)


@lanewise
def _scatter(
    weighed: bool, work: Panel, at: Index, panel: Panel, top: Index, factors: _RowFactors
) -> None:
    """Chirp the square at work[at], and transpose it into panel[top]."""
    places = (at + q for q in range(lanes_of(work)))
    points = [_chirped(work[i], i, factors, weighed, inward=False) for i in places]
    for q, point in enumerate(transposed_points(points)):
        panel[top + q] = point


@kernel
def transform_rows(
    halves: Panels,
    plan: RowChirps,
    gains: Array,
    signs: Array,
    transposed: bool,
    blocks: tuple[int, int],
    chirp: Panel,
    work: Panel,
) -> None:
    """Take rows from N pixels to N+1 slopes in place, then weigh them; or do the transpose.

    `gains` is (halves, blocks, N+1, lanes); its first two axes may have length 1, and the third
    N/2+1 if the gains are even. A half whose sign is -1 is conjugated as it is weighed.
    Gains and signs repeat for the halves of further images. `chirp` and `work` are scratch.
    """
    lanes = halves.shape[4]
    centre = len(plan.lane_chirps) - 1
    slopes = 2 * centre + 1
    n_in, n_out = (slopes, slopes - 1) if transposed else (slopes - 1, slopes)
    for block in range(*blocks):
        top, block_chirp = block * lanes, plan.block_chirps[block]
        for i in range(centre + 1):
            multiply(chirp, i, plan.lane_chirps, i, block_chirp, i)
        for h in range(len(halves)):
            panels, gain = halves[h], gains[h % gains.shape[0], block % gains.shape[1]]
            factors = _RowFactors(chirp, gain, signs[h % len(signs)])
            for p in range(len(panels)):
                if h == 0 and block + 1 < blocks[1]:  # the filter is read in scrambled order
                    prefetch_square(plan.spectra[block + 1], p * lanes)
                prefetch_square(panels[p], len(panels[p]) * _PANELS_AHEAD + top)  # a later panel
                if transposed:
                    _gather(_WEIGHED, work, p * lanes, panels[p], top, factors)
                else:
                    _gather(_PLAIN, work, p * lanes, panels[p], top, factors)
            convolve(work, plan.schedule, plan.spectra[block], n_in, n_out)
            clear(work, n_out, len(panels) * lanes)
            for p in range(len(panels)):
                if transposed:
                    _scatter(_PLAIN, work, p * lanes, panels[p], top, factors)
                else:
                    _scatter(_WEIGHED, work, p * lanes, panels[p], top, factors)
