"""The calls on the bands that are timed, and the plain SciPy loop, each with its check."""

from functools import partial

import numpy as np
import scipy.fft

import shearnb
from shearnb._bands import design_of
from shearnb._runtime.memory import recycling
from support.jobs import photograph
from support.timing import Job, relative_error

SQUARE = (512, 512)
Shape = tuple[int, ...]


def _picture(shape: Shape) -> np.ndarray:
    if shape == SQUARE:
        return photograph()
    return np.random.default_rng(0).random(shape)


def _half_window(B: shearnb.ShearletBands, band: int, shape: Shape) -> np.ndarray:
    """A band's window at the frequencies of `rfftn`."""
    xi = np.ix_(*(2 * np.fft.fftfreq(n) for n in shape[:-1]), 2 * np.fft.rfftfreq(shape[-1]))
    return design_of(B).window(band, xi)


def _error(B: shearnb.ShearletBands, image: np.ndarray, bands: np.ndarray) -> float:
    """Of all bands by inverting them, and of an oblique one against the filtered doubled image."""
    doubled = np.pad(image, [(0, n) for n in image.shape], "symmetric")
    oblique = np.flatnonzero(B.direction.all(axis=1))[-1]
    spectrum = scipy.fft.rfftn(doubled) * _half_window(B, oblique, doubled.shape)
    wanted = scipy.fft.irfftn(spectrum, doubled.shape)[tuple(map(slice, image.shape))]
    return max(relative_error(bands[oblique], wanted), relative_error(B.adjoint(bands), image))


def forward(shape: Shape = SQUARE, dtype: type = np.float64, workers: int = 1) -> Job:
    image, B = _picture(shape), shearnb.ShearletBands(shape, workers=workers)
    tolerance = 1e-5 if dtype is np.float32 else 1e-11
    return Job(partial(B.forward, image.astype(dtype)), partial(_error, B, image), tolerance)


def forward_into_new_memory() -> Job:
    """What a program pays that keeps all its results."""
    job = forward()

    def run() -> np.ndarray:
        recycling._spares.clear()
        return job.run()

    return Job(run, job.error)


def adjoint() -> Job:
    image, B = photograph(), shearnb.ShearletBands(SQUARE, workers=1)
    return Job(partial(B.adjoint, B.forward(image)), lambda x: relative_error(x, image))


def identity_map() -> Job:
    image, B = photograph(), shearnb.ShearletBands(SQUARE, workers=1)
    return Job(partial(B.map, lambda band, i: band, image), lambda x: relative_error(x, image))


def finest_scale() -> Job:
    image, B = photograph(), shearnb.ShearletBands(SQUARE, workers=1)
    chosen = B.scale == len(B.shears)
    return Job(
        partial(B.forward, image, only=chosen),
        lambda found: relative_error(found, B.forward(image)[chosen]),
    )


def scipy_loop(shape: Shape = SQUARE) -> Job:
    """At its best: periodic borders, stored real filters, half spectra, and ready arrays."""
    image, B = _picture(shape), shearnb.ShearletBands(shape, borders="periodic")
    filters = [_half_window(B, band, shape) for band in range(B.n_bands)]
    product, bands = np.empty(filters[0].shape, complex), np.empty((B.n_bands, *shape))

    def run() -> np.ndarray:
        spectrum = scipy.fft.rfftn(image)
        for band, window in zip(bands, filters, strict=True):
            np.multiply(spectrum, window, out=product)
            band[...] = scipy.fft.irfftn(product, shape, overwrite_x=True)
        return bands

    return Job(run, lambda found: max(map(relative_error, found, B.forward(image))))
