"""The Gram operator G = P* w P, applied without the pseudo-polar grid.

G is a convolution (block Toeplitz): (G I)(x) = Σᵧ K(x − y) I(y), with the kernel
K(u, v) = Σ w · exp(2πi (u ωx + v ωy) / m₀).

Along the rows it is applied by zero-padded FFTs. The columns need no padding: they are *twisted* by
exp(−2πi v / 4M) before an FFT of length M, and twisted back after. The terms that wrap round then
pick up a factor ±i, so for a real image and kernel, the real part is free of them.
"""

import numpy as np
import scipy.fft

from .._fourier import FFTPlan, PPFTPlan, as_gains
from .._kernels.paper.toeplitz import convolve_rows, ifft_and_twist, twist_and_fft
from .._runtime.memory.buffers import (
    lane_count,
    pack,
    panel_shape,
    rows_as_lanes,
    scratch,
    unpack,
    work_panel,
)
from .._runtime.threads import run_all, split, useful_workers
from .._runtime.types import Array, DType, complex_type


def corner_response(
    plan: PPFTPlan, gains: Array, workers: int | None = None, *, column: int = 0
) -> Array:
    """G applied to one pixel of the first row: the kernel K at the lags (u − column, v ≥ 0)."""
    is_quadrant = len(gains) == 1  # `as_gains` gives one table for a quadrant, and else four
    impulse = np.zeros((plan.grid.n, plan.grid.n), float if is_quadrant else complex)
    impulse[0, column] = 1
    return plan.adjoint(plan.forward(impulse, gains, workers), None, workers)


def gram_kernel(plan: PPFTPlan, weights: Array, workers: int | None) -> Array:
    """K[v + N − 1, u + N − 1] at all lags, for a quadrant of weights or a whole grid array."""
    gains = as_gains(weights, plan.precision)
    right = corner_response(plan, gains, workers)
    if weights.ndim == 2:  # a quadrant, whose kernel is even in u
        left = right[:, ::-1]
    else:
        left = corner_response(plan, gains, workers, column=plan.grid.n - 1)
    lower = np.hstack([left[:, :-1], right])
    kernel = np.vstack([lower[:0:-1, ::-1].conj(), lower])
    return kernel.real if keeps_images_real(weights) else kernel


def keeps_images_real(weights: Array) -> bool:
    """Whether w(−ω) = w(ω), so that half of the grid is enough for a real image."""
    return weights.ndim == 2 or np.array_equal(weights, weights[:, ::-1])


class Gram:
    """G for images of one shape, which may be smaller than the N × N of its kernel."""

    def __init__(self, kernel: Array, shape: tuple[int, int], precision: DType) -> None:
        self.shape, self.precision = shape, precision
        (height, width), centre = shape, len(kernel) // 2
        down, along = FFTPlan(height), FFTPlan(2 * width - 1)
        self.fft, self.ifft = down.forward(precision), down.inverse(precision)
        # The usual kernel is even in u and v. Its spectrum is real and even, so a quarter is kept.
        even = not np.iscomplexobj(kernel) and np.array_equal(kernel, kernel[:, ::-1])
        self.convolution = along.convolution(precision, even=even)
        v, u = np.arange(1 - height, height), np.arange(1 - width, width)
        twist = np.exp(-2j * np.pi * v / (4 * down.size))
        self.twist = twist[height - 1 :].astype(complex_type(precision))

        def spectrum(taps: Array) -> Array:
            twisted = taps[np.ix_(v + centre, u + centre)] * twist[:, None]
            wrapped = np.zeros((down.size, along.size), complex)
            wrapped[:height, u] = twisted[height - 1 :]
            wrapped[down.size - height + 1 :, u] += twisted[: height - 1]
            wrapped = scipy.fft.fft2(wrapped, norm="forward", overwrite_x=True)
            if even:
                folded = wrapped.real[down.frequencies, : along.size // 2 + 1]
                return rows_as_lanes(folded, precision)
            return rows_as_lanes(wrapped[np.ix_(down.frequencies, along.frequencies)], precision)

        self.spectra = self.conjugate_spectra = spectrum(kernel)
        self.nbytes = self.spectra.nbytes
        if np.iscomplexobj(kernel):
            self.conjugate_spectra = spectrum(kernel.conj())

    def apply(self, image: Array, workers: int | None = None) -> Array:
        """G image. The image must be complex if the kernel is."""
        result = self._convolve(image, self.spectra, workers)
        if np.iscomplexobj(image):  # the opposite twist gives the wrapped terms the opposite sign
            result += self._convolve(image.conj(), self.conjugate_spectra, workers).conj()
            result /= 2
        return result

    def _convolve(self, image: Array, spectra: Array, workers: int | None) -> Array:
        """One twisted convolution. For a complex image, `apply` cancels its wrapped terms."""
        precision, lanes = self.precision, lane_count(self.precision)
        panels = scratch("panels", panel_shape(self.fft.size, self.shape[1], precision), precision)
        result, untwist = np.empty(self.shape, image.dtype), self.twist.conj()
        workers = useful_workers(workers, image.size // 2)  # a pixel is half a grid point's work

        def down_columns(piece: tuple[int, int]) -> None:
            start, stop = piece
            pack(image[:, start * lanes : stop * lanes], panels[start:stop])
            twist_and_fft(panels[start:stop], self.twist, self.fft)

        def along_rows(blocks: tuple[int, int]) -> None:
            work = work_panel(self.convolution.size, precision)
            convolve_rows(panels, spectra, self.convolution, blocks, work)

        def up_columns(piece: tuple[int, int]) -> None:
            start, stop = piece
            ifft_and_twist(panels[start:stop], untwist, self.ifft)
            unpack(panels[start:stop], result[:, start * lanes : stop * lanes])

        run_all(down_columns, split(len(panels), workers), workers)
        run_all(along_rows, split(len(spectra), workers), workers)
        run_all(up_columns, split(len(panels), workers), workers)
        return result
