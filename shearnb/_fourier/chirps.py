"""Planning fractional Fourier transforms as chirp convolutions.

Since 2ab = a² + b² − (b − a)², with the chirp c(t) = exp(−πi α t²),

    Σₐ x(a) exp(−2πi α a b) = c(b) Σₐ conj c(b − a) · c(a) x(a),

a convolution between two products (Bluestein). Every stage of the shearlet transform has this
form: both passes of the pseudo-polar transform, and both directions of each tile's DFT.
"""

from fractions import Fraction

import numpy as np
import scipy.fft

from .._kernels.paper.frft import Chirps, RowChirps
from .._runtime.memory.buffers import aligned_empty, block_count, lane_count, pack, rows_as_lanes
from .._runtime.types import Array, DType, complex_type
from .fft_plan import FFTPlan

_ROWS_AT_ONCE = 64  # bounds the memory of planning; a multiple of every lane count


def phasors(fraction: Fraction, integers: Array) -> Array:
    """exp(−2πi · fraction · n) for integers n ≥ 0, accurate however large the product is."""
    # In 64-bit fixed point, whole turns drop out exactly as the product overflows.
    head, tail = divmod(fraction % 1 * 2**64, 1)
    wrapped = (integers.astype(np.uint64) * np.uint64(head)).view(np.int64)
    angles = (wrapped + float(tail) * integers) * (-2 * np.pi / 2**64)
    return np.cos(angles) + 1j * np.sin(angles)


def chirp_tables(alpha: Fraction, inputs: range, outputs: range, fft: FFTPlan) -> list[Array]:
    """The `before`, `spectrum` and `after` of the sum over a in `inputs` for b in `outputs`."""
    a, b = np.arange(inputs.start, inputs.stop), np.arange(outputs.start, outputs.stop)
    lags = np.arange(1 - len(a), len(b))
    taps = np.zeros(fft.size, complex)
    taps[lags] = phasors(-alpha / 2, (lags + outputs.start - inputs.start) ** 2)
    spectrum = scipy.fft.fft(taps, norm="forward")[fft.frequencies]
    return [phasors(alpha / 2, a**2), spectrum, phasors(alpha / 2, b**2)]


def plan_frft(
    alpha: Fraction, inputs: range, outputs: range, precision: DType, window: Array | float = 1.0
) -> Chirps:
    """Plan y(b) = Σₐ window(a) x(a) exp(−2πi α a b)."""
    fft = FFTPlan(len(inputs) + len(outputs) - 1)
    before, spectrum, after = chirp_tables(alpha, inputs, outputs, fft)
    tables = (t.astype(complex_type(precision)) for t in (before * window, spectrum, after))
    return Chirps._make([*tables, fft.convolution(precision)])


def adjoint_of(plan: Chirps) -> Chirps:
    return Chirps(plan.after.conj(), plan.spectrum.conj(), plan.before.conj(), plan.schedule)


def plan_row_frfts(alpha: Fraction, rows: int, n: int, precision: DType) -> RowChirps:
    """Plan, for each row k, the centred frFT of fraction k·α between n and n + 1 points.

    The lags run from 1 − n to n, so an FFT of 2n points or more will do.
    """
    fft = FFTPlan(2 * n)
    blocks, lanes = block_count(rows, precision), lane_count(precision)
    spectra = aligned_empty((blocks, fft.size // 2 + 1, 2, lanes), precision)
    squares = np.arange(n + 1) ** 2
    first_rows = phasors(alpha / 2, np.outer(np.arange(min(rows, _ROWS_AT_ONCE)), squares))
    for top in range(0, rows, _ROWS_AT_ONCE):
        chirp = first_rows[: rows - top] * phasors(alpha / 2, top * squares)
        # The DFT of an even sequence is the type-1 DCT of its first half, here padded with zeros.
        spectrum = scipy.fft.dct(chirp.conj(), type=1, n=fft.size // 2 + 1, norm="forward")
        part = slice(top // lanes, (top + _ROWS_AT_ONCE) // lanes)
        pack(spectrum.T, spectra[part])
    # A row's chirp is that of its block's first row, times that of its lane.
    near = squares[: n // 2 + 1]
    by_block = phasors(alpha / 2, np.outer(np.arange(0, rows, lanes), near))
    by_lane = rows_as_lanes(phasors(alpha / 2, np.outer(np.arange(lanes), near)), precision)[0]
    by_block = by_block.astype(complex_type(precision))
    return RowChirps(by_block, by_lane, spectra, fft.convolution(precision, even=True))
