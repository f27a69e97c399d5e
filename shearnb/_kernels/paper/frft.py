"""The fractional Fourier transform as a chirp convolution: multiply, convolve, multiply."""

from typing import Any, NamedTuple

from ..compiling.jit import kernel, subroutine
from ..fft.engine import Schedule, convolve
from ..fft.panels import clear, multiply, prefetch_square, transposed_points
from ..simd.values import Complex, lanewise


class Chirps(NamedTuple):
    """The map x -> after * (filter ⊛ (before * x)), from len(before) to len(after) points."""

    before: Any
    spectrum: Any
    after: Any
    schedule: Schedule


class RowChirps(NamedTuple):
    """A frFT with its own fraction for each row, in panels of `lanes` rows.

    Chirps and spectra are even, so each is stored for indices from zero up. A row's chirp is the
    product of its block's and its lane's.
    """

    block_chirps: Any
    lane_chirps: Any
    spectra: Any
    schedule: Schedule


@subroutine
def convolve_chirped(source: Any, first: int, plan: Chirps, work: Any) -> None:
    """Leave the transform of source[first:] in `work`, short of the product with `after`."""
    for i in range(len(plan.before)):
        multiply(work, i, source, first + i, plan.before, i)
    convolve(work, plan.schedule, plan.spectrum, len(plan.before), len(plan.after))


@kernel
def transform_columns(panels: Any, plan: Chirps, work: Any) -> None:
    """Transform every column in place, and zero the rows past the result."""
    for p in range(len(panels)):
        panel = panels[p]
        convolve_chirped(panel, 0, plan, work)
        for i in range(len(plan.after)):
            multiply(panel, i, work, i, plan.after, i)
        clear(panel, len(plan.after), len(panel))


def _chirped(point: Any, i: Any, chirp: Any, gains: Any, sign: Any, *, inward: bool) -> Any:
    """A point of a row times its chirp and, if there are gains, weighed on the grid's side."""
    centre = chirp.length - 1
    # Past the row's end it reads the last entries. The point is padding there.
    distance = (i - centre).at_least(centre - i).capped(centre)
    if gains is None:
        return point * chirp[distance]
    is_even = gains.length.equals(chirp.length)
    point = point if inward else point * chirp[distance]
    point = point * gains[is_even.choose(distance, i.capped(centre * 2))]
    point = Complex(point.real, point.imag * sign)
    return point * chirp[distance] if inward else point


@lanewise
def _gather(
    weighed: int, work: Any, at: Any, panel: Any, top: Any, chirp: Any, gains: Any, sign: Any
) -> None:
    for q, point in enumerate(transposed_points([panel[top + q] for q in range(work.lanes)])):
        work[at + q] = _chirped(point, at + q, chirp, gains if weighed else None, sign, inward=True)


@lanewise
def _scatter(
    weighed: int, work: Any, at: Any, panel: Any, top: Any, chirp: Any, gains: Any, sign: Any
) -> None:
    gains, places = gains if weighed else None, (at + q for q in range(work.lanes))
    points = [_chirped(work[i], i, chirp, gains, sign, inward=False) for i in places]
    for q, point in enumerate(transposed_points(points)):
        panel[top + q] = point


@kernel
def transform_rows(
    halves: Any,
    plan: RowChirps,
    gains: Any,
    signs: Any,
    transposed: bool,
    blocks: tuple[int, int],
    chirp: Any,
    work: Any,
) -> None:
    """Take rows from N pixels to N+1 slopes in place, then weigh them; or do the transpose.

    `gains` is (halves, blocks, N+1, lanes); its first two axes may have length 1, and the third
    N/2+1 if the gains are even. A half whose sign is -1 is conjugated as it is weighed.
    Gains and signs repeat for the halves of further images. `chirp` and `work` are scratch.
    """
    lanes = work.shape[2]
    centre = len(plan.lane_chirps) - 1
    slopes = 2 * centre + 1
    n_in, n_out = (slopes, slopes - 1) if transposed else (slopes - 1, slopes)
    for block in range(*blocks):
        top, block_chirp = block * lanes, plan.block_chirps[block]
        for i in range(centre + 1):
            multiply(chirp, i, plan.lane_chirps, i, block_chirp, i)
        for h in range(len(halves)):
            panels, gain = halves[h], gains[h % gains.shape[0], block % gains.shape[1]]
            sign = signs[h % len(signs)]
            for p in range(len(panels)):
                if h == 0 and block + 1 < blocks[1]:  # the filter is read in scrambled order
                    prefetch_square(plan.spectra[block + 1], p * lanes)
                prefetch_square(panels[p], len(panels[p]) * 4 + top)  # four panels ahead
                if transposed:
                    _gather(1, work, p * lanes, panels[p], top, chirp, gain, sign)
                else:
                    _gather(0, work, p * lanes, panels[p], top, chirp, gain, sign)
            convolve(work, plan.schedule, plan.spectra[block], n_in, n_out)
            clear(work, n_out, len(panels) * lanes)
            for p in range(len(panels)):
                if transposed:
                    _scatter(0, work, p * lanes, panels[p], top, chirp, gain, sign)
                else:
                    _scatter(1, work, p * lanes, panels[p], top, chirp, gain, sign)
