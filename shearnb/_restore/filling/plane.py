"""Filling in the masked pixels of one plane: an image or a volume."""

from collections.abc import Callable

import numpy as np

from ..._runtime.types import SINGLE, Array
from ..inputs import Progress, share_of, ticker
from ..shrinking.blocks import blocks_of, without_single_axes
from ..shrinking.plane import denoised
from ..shrinking.recipes import DENOISING
from .bridging import bridge
from .recipe import INPAINTING, Inpainting
from .specks import fill_specks, specks_of


def fill_in_place(
    planes: Array, mask: Array, workers: int | None, progress: Progress | None = None
) -> None:
    """Fill planes of shape (channels, *mask.shape), in any units. Some pixel must be known."""
    specks = specks_of(mask)
    holes = mask & ~specks
    for index, plane in enumerate(planes):
        fill_specks(plane, mask, specks)
        if holes.any():
            # The work is done on values from −1 to 1, so that no units overflow single precision.
            low = float(plane.min(where=~holes, initial=np.inf))
            high = float(plane.max(where=~holes, initial=-np.inf))
            middle, radius = low / 2 + high / 2, high / 2 - low / 2
            plane[holes] = middle
            if radius:
                told = share_of(progress, index, len(planes))
                result = fill((plane - middle) / radius, holes, workers, told)
                plane[holes] = result[holes] * radius + middle


def fill(plane: Array, mask: Array, workers: int | None, progress: Progress | None = None) -> Array:
    """A new plane, whose known pixels are unchanged. Its values must suit single precision."""
    start, missing = without_single_axes(plane.copy()), without_single_axes(mask)
    bridge(start, missing)
    result, blocks = start.copy(), [b for b in blocks_of(start.shape) if missing[b.inner].any()]
    tick = ticker(progress, len(blocks) * INPAINTING.steps)
    for block in blocks:
        estimate = filled(start[block.outer], missing[block.outer], INPAINTING, workers, tick)
        np.copyto(result[block.inner], estimate[block.kept], where=missing[block.inner])
    return result.reshape(plane.shape)


def filled(
    start: Array, mask: Array, recipe: Inpainting, workers: int | None, tick: Callable[[], None]
) -> Array:
    """A wrong guess in a hole shows in the bands as noise does. So remove ever fainter noise."""
    centre, spread = start.mean(), start.std()
    if not spread:
        return start
    known = ((start - centre) / spread).astype(SINGLE)
    pull = np.where(mask, np.float32(0), np.float32(recipe.overshoot))
    denoising = DENOISING[start.ndim]
    search = denoising.search._replace(tolerance=recipe.tolerance, own_weight=recipe.own_weight)
    denoising = denoising._replace(search=search)
    estimate = previous = known
    for sigma in np.geomspace(recipe.first_sigma, recipe.last_sigma, recipe.steps).tolist():
        guess = estimate + recipe.momentum * (estimate - previous)
        guess += pull * (known - guess)
        previous = estimate
        estimate = sigma * denoised(guess / sigma, denoising, workers, lambda: None)
        tick()
    return estimate * spread + centre
