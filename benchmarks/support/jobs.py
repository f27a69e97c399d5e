"""The calls that are timed, ours and the other libraries', each with its check."""

import hashlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import scipy.fft
import scipy.ndimage

import shearnb
from shearnb._runtime.memory import cache, recycling
from shearnb._runtime.threads import available_cores
from support.timing import Job, relative_error

CORES = available_cores()
SIZES = (32, 64, 128, 256, 512, 1024, 2048)


def photograph(n: int = 512) -> np.ndarray:
    from skimage.data import camera

    return scipy.ndimage.zoom(camera() / 255, n / 512, order=1, mode="nearest")


def _sum_error(image: np.ndarray, values: np.ndarray, x: np.ndarray, y: np.ndarray) -> float:
    """The error of some values against the Fourier sum at the angular frequencies (x, y)."""
    picks = np.random.default_rng(0).integers(values.size, size=200)
    pixels = np.arange(len(image)) - len(image) // 2
    along, down = (np.exp(-1j * np.outer(w.flat[picks], pixels)) for w in (x, y))
    wanted = np.sum(down @ image * along, axis=1)
    return float(np.abs(values.flat[picks] - wanted).max() / np.linalg.norm(image))


def _angles(n: int, oversampling: int) -> list[np.ndarray]:
    m0 = 2 * (oversampling * n + 1) / oversampling
    return [2 * np.pi * w / m0 for w in shearnb.grid_frequencies(n, oversampling=oversampling)]


def forward(n: int = 512, dtype: type = np.float64, **options: Any) -> Job:
    image, T = photograph(n), shearnb.ShearletTransform((n, n), **options)
    run, tolerance = partial(T.forward, image.astype(dtype)), 1e-5 if dtype is np.float32 else 1e-11
    if dtype is np.float32:
        return Job(run, lambda c: relative_error(c.ravel(), T.forward(image).ravel()), tolerance)
    # At its default rtol, the checking solver's own error reaches the tolerance at N = 2048.
    return Job(run, lambda c: relative_error(T.inverse(c, rtol=1e-13), image), tolerance)


def forward_into_new_memory() -> Job:
    """What a program pays that keeps all its results."""
    job = forward()

    def run() -> shearnb.Coefficients:
        recycling._spares.clear()
        return job.run()

    return Job(run, job.error)


def plain_forward() -> Job:
    from shearnb import reference

    image, T = photograph(), shearnb.ShearletTransform((512, 512))
    plain, w = partial(reference.forward, image), T.weights

    def error(tiles: list[np.ndarray]) -> float:
        pairs = zip(tiles, T.forward(image).values(), strict=True)
        return max(np.linalg.norm(ours - fast) for ours, fast in pairs) / np.linalg.norm(image)

    return Job(lambda: [tile for key, tile in plain(w).items() if key != "lowpass"], error)


def adjoint() -> Job:
    image, T = photograph(), shearnb.ShearletTransform((512, 512))
    return Job(partial(T.adjoint, T.forward(image)), lambda x: relative_error(x, T.gram(image)))


def inverse() -> Job:
    image, T = photograph(), shearnb.ShearletTransform((512, 512))
    run = partial(T.inverse, T.forward(image), rtol=1e-12)
    return Job(run, lambda x: relative_error(x, image))


def build() -> Job:
    def run() -> shearnb.ShearletTransform:
        cache.clear()  # or the weights and chirps would be remembered
        return shearnb.ShearletTransform((512, 512))

    image = photograph()
    return Job(run, lambda T: relative_error(T.adjoint(T.forward(image)), image), 0.1)


def ppft(oversampling: int) -> Job:
    image = photograph()
    return Job(
        partial(shearnb.ppft, image, oversampling=oversampling),
        lambda grid: _sum_error(image, grid, *_angles(512, oversampling)),
    )


def fft2(n: int) -> Job:
    image = photograph(n)
    return Job(partial(np.fft.fft2, image), lambda f: relative_error(scipy.fft.ifft2(f), image))


def hashing(threads: int) -> Job:
    """A control: work that shares perfectly, to show what this machine's second core is worth."""
    blocks, pool = [bytes(2**19)] * 128, ThreadPoolExecutor(threads)

    def run() -> np.ndarray:
        return np.array([list(d) for d in pool.map(lambda b: hashlib.sha256(b).digest(), blocks)])

    return Job(run, lambda rows: relative_error(rows, rows[:1]))


def pyshearlab(threads: int, planner: str = "FFTW_MEASURE", *, patched: bool = False) -> Job:
    import pyfftw
    from pyshearlab_mind import SLgetShearletSystem2D, pyShearLab2D

    image, system = photograph(), SLgetShearletSystem2D(0, 512, 512, 4)
    if patched:  # it reads one filter at a time, which is quicker when each is contiguous
        system["shearlets"] = np.moveaxis(np.moveaxis(system["shearlets"], 2, 0).copy(), 0, 2)
    pyfftw.interfaces.cache.set_keepalive_time(3600)

    def run() -> np.ndarray:
        pyfftw.config.NUM_THREADS, pyfftw.config.PLANNER_EFFORT = threads, planner
        return pyShearLab2D.SLsheardec2D(image, system)

    return Job(run, lambda c: relative_error(pyShearLab2D.SLshearrec2D(c, system), image))


def udct(threads: int | None) -> Job:
    """As it is shipped, on NumPy's FFT, or with SciPy's threaded one put in its place."""
    from curvelets.numpy import UDCT

    image, transform = photograph(), UDCT(shape=(512, 512), num_scales=5, wedges_per_direction=3)

    def run() -> Any:
        with ExitStack() as stack:
            for name in ("fftn", "ifftn") if threads else ():
                threaded = partial(getattr(scipy.fft, name), workers=threads)
                stack.enter_context(mock.patch.object(np.fft, name, threaded))
            return transform.forward(image)

    # Its windows are cut off at 1e-5.
    return Job(run, lambda c: relative_error(transform.backward(c), image), 1e-4)


def ppft_py(threads: int | None) -> Job:
    from ppftpy import rppft2

    image = photograph()
    flipped = image[::-1].copy()  # its v axis points up

    def run() -> np.ndarray:
        with scipy.fft.set_workers(threads or 1):
            return rppft2(flipped, vectorized=True, scipy_fft=threads is not None)

    return Job(run, lambda g: _sum_error(image, g, *(w[:, 512:] for w in _angles(512, 2))), 1e-9)


def finufft_type2() -> Job:
    import finufft

    image = photograph()
    x, y = (w[:, 2048:].ravel() for w in _angles(512, 8))
    plan = finufft.Plan(2, image.shape, eps=1e-13, isign=-1, nthreads=CORES)
    plan.setpts(y, x)
    return Job(partial(plan.execute, image + 0j), lambda g: _sum_error(image, g, x, y), 1e-10)


# A name is "contender" or "contender: settings". A contender counts with its fastest settings.
JOBS: dict[str, Callable[[], Job]] = {
    "forward": forward,
    "forward, into new memory": forward_into_new_memory,
    "forward, one worker": partial(forward, workers=1),
    "forward, two workers": partial(forward, workers=2),
    "forward, float32": partial(forward, dtype=np.float32),
    "forward, tight": partial(forward, tight=True),
    "forward, R = 2": partial(forward, oversampling=2),
    "forward, R = 2, one worker": partial(forward, oversampling=2, workers=1),
    "`reference.forward`": plain_forward,
    "adjoint": adjoint,
    "inverse": inverse,
    "build": build,
    "ppft": partial(ppft, 8),
    "ppft, R = 2": partial(ppft, 2),
    "pyShearLab: its defaults": partial(pyshearlab, 1, "FFTW_ESTIMATE"),
    "pyShearLab: FFTW, one thread": partial(pyshearlab, 1),
    "pyShearLab: FFTW, all cores": partial(pyshearlab, CORES),
    "pyShearLab, patched: filters made contiguous": partial(pyshearlab, CORES, patched=True),
    "UDCT": partial(udct, None),
    "UDCT, patched: SciPy's FFT, one thread": partial(udct, 1),
    "UDCT, patched: SciPy's FFT, all cores": partial(udct, CORES),
    "ppft-py: NumPy": partial(ppft_py, None),
    "ppft-py: SciPy, all cores": partial(ppft_py, CORES),
    "FINUFFT": finufft_type2,
    "control, one thread": partial(hashing, 1),
    "control, two threads": partial(hashing, 2),
}
SERIES: dict[str, Callable[[], Job]] = {
    **{f"forward, N = {n}": partial(forward, n) for n in SIZES},
    **{f"fft2, N = {n}": partial(fft2, n) for n in SIZES},
}
