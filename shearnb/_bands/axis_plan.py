"""The tables of the real transforms along one axis, for `_kernels.bands.axis`.

Mirrored borders. Pixel n is Σₖ sₖ c(k) cos θ, with θ = πk(n + ½)/N: the orthonormal DCT-III. The
odd part of a window turns the cosine into a sine. At n = 2m, and with t(k) = exp(iπk/2N), that sum
is the inverse FFT over k of ½ sₖ t(k) (c(k) − i c(N − k)). The sine swaps the two c. Past n = N it
runs back through the mirror image, and so gives the odd pixels too (Makhoul).

Periodic borders. Pixel n is Σₖ c(k) (cos − sin)(2πkn/N) / √N, a Hartley transform, which is the
inverse FFT of (1 + i) (c(k) − i c(−k)) / 2√N. The odd part of a window multiplies that by −i sgn k.
The c are kept in the order 0, 1, −1, 2, …, so that a window's support is a range of them.
"""

from fractions import Fraction

import numpy as np

from .._fourier import FFTPlan, chirp_tables, fetching, is_smooth
from .._kernels.bands.axis import Axis
from .._runtime.memory.buffers import lane_count
from .._runtime.types import Array, DType, complex_type


def frequencies(n: int, borders: str) -> Array:
    """|ξ| / π of each coefficient along an axis, in increasing order."""
    k = np.arange(n)
    return k / n if borders == "symmetric" else 2 * ((k + 1) // 2) / n


def panel_width(precision: DType) -> int:
    """How many real lines a panel holds."""
    return 2 * lane_count(precision)


def _mirrored(n: int) -> tuple[Array, Array, Array]:
    """The picks (parity, k, 2), twists (parity, k) and places. The pick n reads a zero."""
    k = np.arange(n)
    twist = np.exp(0.5j * np.pi * k / n) / np.sqrt(np.where(k, 2 * n, n))
    picks = np.stack([k, n - k], axis=-1)
    places = np.where(k % 2, n - (k + 1) // 2, k // 2)
    twists = np.stack([twist, twist * (k > 0)])  # the sine of frequency 0 is 0
    return np.stack([picks, picks[:, ::-1]]), twists, places


def _periodic(n: int) -> tuple[Array, Array, Array]:
    k = np.arange(n)
    index = np.where(2 * k <= n, np.maximum(2 * k - 1, 0), 2 * (n - k))
    picks = np.stack([index, index[-k]], axis=-1)
    factors = np.stack([np.ones(n), -1j * np.sign(n - 2 * k) * (k > 0)])
    return np.stack([picks, picks]), factors * (1 + 1j) / (2 * np.sqrt(n)), k


class AxisPlan:
    """Both directions of the transform of one length."""

    def __init__(self, n: int, borders: str, precision: DType) -> None:
        picks, twists, places = (_mirrored if borders == "symmetric" else _periodic)(n)
        if is_smooth(n):
            fft = FFTPlan(n, exact_core=1 if n % 4 else 4)
            picks, twists = picks[:, fft.frequencies], twists[:, fft.frequencies]
            inverse = fft.inverse(precision, with_core=False)
            forward = fft.forward(precision)
            core, spectrum, chirp = fft.core, np.empty(0), np.empty(0)
        else:  # a chirp convolution takes the place of the FFT
            fft = FFTPlan(2 * n - 1)
            before, spectrum, chirp = chirp_tables(Fraction(-1, n), range(n), range(n), fft)
            core, twists = 1, twists * before
            inverse = forward = fft.convolution(precision)
        width = panel_width(precision)
        self.blocks = -(-n // width)
        self.work_length = max(fft.size, self.blocks * width) + 1  # with the spare point

        # Point p gets twist · (c(a) − i c(b)). So in the transpose, c gathers conj twist from the p
        # that picks it as a (side 0), and i conj twist from the p that picks it as b (side 1).
        readers = np.zeros((2, self.blocks * width + 1, 2), np.int64)
        factors = np.zeros(readers.shape, complex)
        for odd, side in np.ndindex(2, 2):
            readers[odd, picks[odd, :, side], side] = np.arange(n)
            factors[odd, picks[odd, :, side], side] = twists[odd].conj() * 1j**side
        factors[:, n:] = 0
        signs = self.signs = np.ones((2, lane_count(precision)), precision)
        signs[1, 1::2] = -1 if borders == "symmetric" else 1

        # `to_pixels` prefetches the first half of the next line itself, `to_frequencies` a quarter.
        complex_ = complex_type(precision)
        self.to_pixels = Axis(
            length=n,
            blocks=self.blocks,
            core=core,
            picks=picks.astype(np.int64).ravel(),
            twists=twists.astype(complex_).ravel(),
            places=np.pad(places, (0, -n % width)).astype(np.int64),  # padding reads point 0
            signs=signs.ravel(),
            chirp=chirp.astype(complex_),
            spectrum=spectrum.astype(complex_),
            schedule=fetching(inverse, range(n // 2, n)),
        )
        self.to_frequencies = self.to_pixels._replace(
            picks=readers[:, :-1].ravel(),
            twists=factors[:, :-1].astype(complex_).ravel(),
            # Padding is written past the end of the FFT.
            places=np.pad(places, (0, -n % width), constant_values=fft.size).astype(np.int64),
            chirp=chirp.conj().astype(complex_),
            spectrum=spectrum.conj().astype(complex_),
            schedule=fetching(forward, range(n // 4, n)),
        )
