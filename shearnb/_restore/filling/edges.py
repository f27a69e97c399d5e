"""Carrying edges into holes. A wrong guess shows in the bands as noise does, so remove that."""

from typing import NamedTuple

import numpy as np
import scipy.ndimage

from ..._runtime.job import Job
from ..._runtime.types import Array
from ..bridging import bridge
from ..shrinking.passes import PlaneNoise, denoised
from ..shrinking.recipes import DENOISING

_BLUR = 1.5  # pixels, before the curvature is taken
_BORDER = 4  # within which a mirrored slope looks curved
_AROUND = 4.0  # pixels over which roughness is averaged
_CRESTS = 1.28, 1.34  # root mean square over mean size: a Gaussian has 1.25, and edges have more
_LEAST_TRUST = 0.3
_GUTTER = {2: 8, 3: 4}  # of mirror image at a plane's ends, to keep its neighbours on a sheet away


class Inpainting(NamedTuple):
    """Denoise for a falling σ, and put the known pixels back before each step.

    benchmarks/tuning.py searches for better floats.
    """

    steps: int = 16
    first_sigma: float = 12.0  # in units of the roughness around all the damage
    last_sigma: float = 0.7
    local_sigma: float = 9.0  # a pixel joins in once σ is below so many times its own roughness
    overshoot: float = 1.5  # how far the known pixels move back, in units of their error
    momentum: float = 0.39
    tolerance: float = 1.1  # these two replace those of the denoiser's search
    own_weight: float = 0.12


INPAINTING = Inpainting()


class Start(NamedTuple):
    """A smooth filling, in units of the roughness at its damage."""

    values: Array
    mask: Array
    roughness: Array  # as far as it is trusted


def roughness_of(plate: Array, mask: Array) -> tuple[Array, float]:
    """The root mean square curvature at the known pixels around each pixel, and a trust in it.

    It is small on smooth data however large their range, and so is what a plate gets wrong. But
    curvature that is Gaussian belongs to no edges, and there a plate is hard to improve on.
    """
    energy = scipy.ndimage.laplace(scipy.ndimage.gaussian_filter(plate, _BLUR)) ** 2
    unsure = np.ones_like(mask)
    inside = tuple(slice(_BORDER, -_BORDER) if n > 4 * _BORDER else slice(None) for n in mask.shape)
    unsure[inside] = mask[inside]
    if unsure.all():
        unsure = mask
    sure = energy[~unsure]
    crest = np.sqrt(sure.mean()) / np.sqrt(sure).mean() if sure.any() else 0
    trust = float(np.interp(crest, _CRESTS, (_LEAST_TRUST, 1)))
    bridge(energy, unsure)
    return np.sqrt(scipy.ndimage.gaussian_filter(energy, _AROUND, truncate=2).clip(0)), trust


def sharpened_together(starts: list[Start], recipe: Inpainting, job: Job) -> list[Array]:
    """Lay them end to end on one sheet, since a small plane costs nearly as much as a large one."""
    if len(starts) < 2:
        return [_sharpened(start, recipe, job) for start in starts]
    shapes = np.array([start.mask.shape for start in starts])
    widest, gutter = shapes.max(axis=0), _GUTTER[shapes.shape[1]]

    def joined(parts: tuple[Array, ...]) -> Array:
        rims = ([(gutter, gutter), *((0, n) for n in spare[1:])] for spare in widest - shapes)
        return np.concatenate(
            [np.pad(*pair, "symmetric") for pair in zip(parts, rims, strict=True)]
        )

    sheet = _sharpened(Start(*map(joined, zip(*starts, strict=True))), recipe, job)
    parts = np.split(sheet[gutter:], (shapes[:-1, 0] + 2 * gutter).cumsum())
    return [part[tuple(map(slice, shape))] for part, shape in zip(parts, shapes, strict=True)]


def _sharpened(start: Start, recipe: Inpainting, job: Job) -> Array:
    smooth, mask, roughness = start
    denoising, tick = DENOISING[mask.ndim], job.ticker(recipe.steps)
    search = denoising.search._replace(tolerance=recipe.tolerance, own_weight=recipe.own_weight)
    denoising = denoising._replace(search=search)
    estimate = previous = smooth
    for sigma in np.geomspace(recipe.first_sigma, recipe.last_sigma, recipe.steps).tolist():
        guess = estimate + recipe.momentum * (estimate - previous)
        guess += recipe.overshoot * (smooth - guess) * ~mask
        guess /= sigma
        previous = estimate
        estimate = sigma * denoised(guess, denoising, job.workers, PlaneNoise())
        np.copyto(estimate, smooth, where=roughness < sigma / recipe.local_sigma)
        tick()
    return estimate
