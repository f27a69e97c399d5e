"""The calls that two versions are compared on. Each version's process sets up its own."""

import statistics
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import skimage.data

import shearnb

SIGMA = 25
_SECONDS_PER_TURN = 0.2
_SAMPLES = 50_001


class Call(NamedTuple):
    """`run` is warm. With `clean`, its result has a PSNR; without, both versions must agree."""

    run: Callable[[], Any]
    clean: np.ndarray | None = None


def sample(result: Any) -> np.ndarray:
    """Values from all over a result, too few to add to the peak of memory."""
    values = result._data if isinstance(result, shearnb.Coefficients) else result
    return values.flat[:: values.size // _SAMPLES | 1]


def turn(call: Call, clock: Callable[[], float]) -> tuple[float, np.ndarray]:
    """The median seconds of as many runs as fill a turn, and a sample of the last result."""
    seconds: list[float] = []
    while sum(seconds) < _SECONDS_PER_TURN:
        result, start = None, clock()
        result = call.run()
        seconds.append(clock() - start)
    return statistics.median(seconds), sample(result)


def _photograph() -> np.ndarray:
    return skimage.data.camera() / 255


def _tiles(side: int, count: int) -> np.ndarray:
    windows = np.lib.stride_tricks.sliding_window_view(_photograph(), (side, side))
    return windows[::15, ::15].reshape(-1, side, side)[:count]


def _large_photograph() -> np.ndarray:
    return np.pad(skimage.data.astronaut(), [(0, 4000 - 512), (0, 6000 - 512), (0, 0)], "symmetric")


def _shells(side: int) -> np.ndarray:
    z, y, x = np.ix_(*[np.linspace(-1, 1, side, dtype=np.float32)] * 3)
    return (
        np.array([np.floor(4 * np.sqrt(at**2 + 2 * y[0] ** 2 + x[0] ** 2)) % 3 for at in z]) * 80
        + 48
    )


def _denoise(make: Callable[[], np.ndarray]) -> Call:
    clean, rng = make(), np.random.default_rng(0)
    noisy = clean.astype(np.float32)
    for row in noisy:
        row += rng.normal(0, SIGMA, row.shape)
    shearnb.denoise(noisy[:40, :40, ...], workers=2)
    return Call(partial(shearnb.denoise, noisy, workers=2), sample(clean))


def _there_or_back(transform: Any, image: np.ndarray, way: str) -> Call:
    coefficients = transform.forward(image)
    run = partial(getattr(transform, way), coefficients if way == "adjoint" else image)
    del coefficients
    run()
    return Call(run)


def _bands(make: Callable[[], np.ndarray], ndim: int, way: str) -> Call:
    image = make()
    return _there_or_back(shearnb.ShearletBands(image.shape[-ndim:], workers=1), image, way)


def _paper(
    make: Callable[[], np.ndarray], way: str, oversampling: int = 8, workers: int = 1
) -> Call:
    """With weights that need no fit, which would magnify round-off a million times."""
    image = make()
    side = image.shape[-1]
    radius = np.abs(np.arange(oversampling * side + 1) - oversampling * side // 2) + 0.25
    weights = np.broadcast_to(radius[:, None], (2, len(radius), side + 1))
    options = {"oversampling": oversampling, "weights": weights, "workers": workers}
    return _there_or_back(shearnb.ShearletTransform((side, side), **options), image, way)


_FOR_BANDS = {
    "bands-512": (_photograph, 2),
    "bands-128-cubed": (lambda: _shells(128).astype(float), 3),
    "bands-1024-of-28": (lambda: _tiles(28, 1024).astype(np.float32), 2),
}
ROWS: dict[str, Callable[[], Call]] = {
    "denoise-512": partial(_denoise, skimage.data.camera),
    "denoise-4000x6000x3": partial(_denoise, _large_photograph),
    "denoise-256-cubed": partial(_denoise, partial(_shells, 256)),
    **{
        f"{name}-{way}": partial(_bands, *case, way)
        for name, case in _FOR_BANDS.items()
        for way in ("forward", "adjoint")
    },
    "paper-512-forward": partial(_paper, _photograph, "forward"),
    "paper-512-adjoint": partial(_paper, _photograph, "adjoint"),
    "paper-512-R2-forward": partial(_paper, _photograph, "forward", oversampling=2),
    "paper-256-of-32-forward": partial(_paper, partial(_tiles, 32, 256), "forward", workers=2),
}
