"""Removing unit white noise from one plane: an image or a volume."""

from collections.abc import Callable

import numpy as np

from ..._bands import Design
from ..._runtime.types import SINGLE, Array
from ..inputs import Progress, ticker
from .blocks import blocks_of, without_single_axes
from .neighbourhoods import find_noise
from .recipes import DENOISING, Denoising
from .similar import average_similar


def remove_unit_noise(plane: Array, workers: int | None, progress: Progress | None = None) -> Array:
    """A new plane. Single precision must be able to tell its values from their noise."""
    squeezed = without_single_axes(plane)
    recipe, blocks = DENOISING[squeezed.ndim], blocks_of(squeezed.shape)
    passes = (Design(squeezed.shape, each.shears, "symmetric", False) for each in recipe[::2])
    tick = ticker(progress, len(blocks) * sum(design.n_bands - 1 for design in passes))
    result = np.empty_like(squeezed)
    for block in blocks:
        result[block.inner] = denoised(squeezed[block.outer], recipe, workers, tick)[block.kept]
    return result.reshape(plane.shape)


def denoised(
    noisy: Array, recipe: Denoising, workers: int | None, tick: Callable[[], None]
) -> Array:
    """Shrinkage makes a pilot, non-local means improve it, and it steers a second shrinkage."""
    planes = np.empty((2, *noisy.shape), SINGLE)
    planes[0] = noisy
    planes[1] = planes[0] - find_noise(planes[:1], recipe.first, workers, tick)
    planes[1] = average_similar(planes[0], planes[1], recipe.search, workers)
    return noisy - find_noise(planes, recipe.second, workers, tick)
