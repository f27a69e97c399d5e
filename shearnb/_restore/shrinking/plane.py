"""Removing the noise from one plane, or from one block of it: an image or a volume."""

from collections.abc import Callable

import numpy as np

from ..._bands import Design
from ..._runtime.types import SINGLE, Array
from .passes import PlaneNoise, find_noise
from .recipes import Denoising
from .similar import average_similar

WHITE = PlaneNoise()


def denoised(
    noisy: Array,
    recipe: Denoising,
    workers: int | None,
    tick: Callable[[], None],
    noise: PlaneNoise = WHITE,
) -> Array:
    """Shrinkage makes a pilot, non-local means improve it, and it steers a second shrinkage.

    Single precision must be able to tell the values from their noise.
    """
    planes = np.empty((2, *noisy.shape), SINGLE)
    planes[0] = noisy
    np.subtract(planes[0], find_noise(planes[:1], recipe.first, noise, workers, tick), planes[1])
    average_similar(planes, recipe.search, noise.variance, workers)
    return noisy - find_noise(planes, recipe.second, noise, workers, tick)


def ticks_of(recipe: Denoising, ndim: int) -> int:
    """How often `denoised` ticks: once for each band that it shrinks."""
    passes = recipe.first, recipe.second
    return sum(Design((1,) * ndim, p.shears, "symmetric", False).n_bands - 1 for p in passes)
