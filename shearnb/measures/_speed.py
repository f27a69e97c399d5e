"""[D6] The time of the forward transform."""

import time
import timeit
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import scipy.fft

from .._runtime import checks
from .._transform import ShearletTransform
from ._images import random_images
from ._protocol import Scores
from ._shearlets import Transform

Builder = Callable[[tuple[int, int]], Transform]


def speed(
    build: Builder = ShearletTransform,
    *,
    sizes: Sequence[int] = (32, 64, 128, 256, 512),
    repeats: int = 5,
    seed: int = 0,
) -> Scores:
    """[D6] Fit seconds = c · pixelsᵈ to the forward transforms that `build((n, n))` returns.

    M_speed1 is d, M_speed2 is c, and M_speed3 is the mean ratio to the time of a 2D FFT. Each time
    is the best of `repeats` warm calls, and is returned too, as "seconds,n".
    """
    if not callable(build):
        raise TypeError(
            "build must make a transform from a shape, as the class ShearletTransform does; "
            f"got {type(build).__name__}"
        )
    sizes = [checks.integer(n, "each size", minimum=2) for n in sizes]
    repeats = checks.integer(repeats, "repeats", minimum=1)
    if len(set(sizes)) < 2:
        raise ValueError(f"sizes must hold at least two different sides, got {sizes}")
    seconds, by_fft = np.empty((2, len(sizes)))
    for i, n in enumerate(sizes):
        (image,) = random_images((n, n), 1, seed)
        seconds[i] = best_time(partial(build((n, n)).forward, image), repeats)
        by_fft[i] = best_time(partial(scipy.fft.fft2, image), repeats)
    pixels = np.square(sizes, dtype=float)
    exponent = float(np.polyfit(np.log(pixels), np.log(seconds), 1)[0])
    return {
        "M_speed1": exponent,
        "M_speed2": float(np.mean(seconds / pixels**exponent)),
        "M_speed3": float(np.mean(seconds / by_fft)),
        **{f"seconds,{n}": float(each) for n, each in zip(sizes, seconds, strict=True)},
    }


def best_time(call: Callable[[], object], repeats: int) -> float:
    """The least of `repeats` times, after one call that compiles and plans."""
    call()
    return min(timeit.repeat(call, timer=time.perf_counter, number=1, repeat=repeats))
