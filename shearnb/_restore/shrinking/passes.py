"""Denoising one plane: two passes over its bands, which tell each coefficient's noise."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._bands import edit_orbits, low_part, pixels_of
from ..._kernels.restore.shrinkage import (
    POINTS_AT_ONCE,
    Precision,
    Stencil,
    fill_energies,
    keep_noise,
    keep_noise_by_pilot,
)
from ..._runtime.memory.buffers import lane_count, scratch
from ..._runtime.threads import run_all, split, useful_workers
from ..._runtime.types import SINGLE, Array
from ..bridging import box_means, halved
from ..noise.grids import FINE_SCALES, BandGrid, grids_for
from ..noise.spectrum import regrouping
from .neighbourhoods import taps
from .recipes import LEAST_VARIANCE, Denoising, Shrinkage, Wiener
from .similar import average_similar

# The orbits are split into so many batches, whatever the number of threads, so that round-off does
# not depend on it. Each has a sum of the plane's size, so a volume's threads share the slices.
_BATCHES = {2: 4, 3: 1}


class PlaneNoise(NamedTuple):
    """Noise with a root mean square of 1. By default it is white, and the same everywhere."""

    densities: Array | None = None  # see `noise.spectrum`
    variance: Array | None = None  # a factor for each pixel


def denoised(noisy: Array, recipe: Denoising, workers: int | None, noise: PlaneNoise) -> Array:
    """Shrinkage makes a pilot, non-local means improve it, and it steers a second shrinkage.

    Single precision must be able to tell the values from their noise.
    """
    planes = np.empty((2, *noisy.shape), SINGLE)
    planes[0] = noisy
    np.subtract(planes[0], _noise_in(planes[:1], recipe.first, noise, workers), planes[1])
    average_similar(planes, recipe.search, noise.variance, workers)
    return noisy - _noise_in(planes, recipe.second, noise, workers)


def _noise_in(
    planes: Array, recipe: Shrinkage | Wiener, noise: PlaneNoise, workers: int | None
) -> Array:
    """The noise in planes[0]. A Wiener filter has its pilot in planes[1]."""
    grids, batches = grids_for(planes.shape[1:], recipe.shears), _BATCHES[planes.ndim - 1]
    workers = useful_workers(workers, 2 * planes[0].size)
    inner_workers, whole = max(workers // batches, 1), grids.all[0].filtering
    spectra = whole.spectrum(grids.padded(planes), workers)
    if noise.variance is not None:
        noise = noise._replace(variance=grids.padded(noise.variance[None])[0])
    jobs = []
    for grid in grids.all:
        editor, own_spectra = _Editor(grid, noise, inner_workers), grid.spectra(spectra)
        method: Any = editor.filter if isinstance(recipe, Wiener) else editor.shrink
        for orbits in _balanced_batches(grid, -(-batches // grid.step)):
            total = grid.filtering.zero_spectrum(1)
            jobs.append((grid.filtering, orbits, partial(method, recipe), own_spectra, total))
    run_all(lambda job: edit_orbits(*job, inner_workers), jobs, min(workers, batches))
    total = jobs[0][-1]
    for filtering, *_, part in jobs[1:]:
        low_part(filtering, total)[...] += part
    return pixels_of(whole, total, workers)[0][tuple(map(slice, planes.shape[1:]))]


def _balanced_batches(grid: BandGrid, count: int) -> list[list[int]]:
    def bands(orbit: int) -> int:
        return len(grid.design.orbits[orbit].bands)

    batches: list[list[int]] = [[] for _ in range(count)]
    for orbit in sorted(grid.orbits, key=bands, reverse=True):
        min(batches, key=lambda batch: sum(map(bands, batch))).append(orbit)
    return batches


class _Editor:
    """Leaves only their noise in the bands of one grid."""

    def __init__(self, grid: BandGrid, noise: PlaneNoise, workers: int) -> None:
        self.grid, self.workers = grid, workers
        self.shape = (1, *grid.design.shape)[-3:]
        self.scales = np.ones(len(grid.levels), SINGLE)
        if noise.densities is not None:
            shears = grid.design.shears + grid.finer_shears
            densities = regrouping(grid.design.ndim, shears) @ noise.densities
            self.scales = (1 / np.maximum(densities, LEAST_VARIANCE)).astype(SINGLE)
        self.by_pixel = np.ones((1, 1, self.shape[2]), SINGLE)
        if (variance := noise.variance) is not None:
            if grid.step > 1:  # a coarse atom gathers the noise of many pixels
                variance = box_means(halved(variance), 3)
            self.by_pixel = (1 / np.maximum(variance, LEAST_VARIANCE)).reshape(self.shape)

    def shrink(self, recipe: Shrinkage, i: int, images: Array) -> None:
        grid, band, level = self.grid, images.reshape(self.shape), int(self.grid.levels[i])
        by_axis = grid.inverse_variances[i]
        if level < FINE_SCALES:
            by_axis = [each * _trust_in_borders(len(each)) for each in by_axis]
        q = grid.design.lattice[i][1]
        padded, offsets, weights = taps(self.shape, q, level, grid.step, recipe)
        size, spare = math.prod(padded), 2 * POINTS_AT_ONCE * lane_count(SINGLE)
        energies = scratch("energies", (size + spare,), SINGLE)
        energies[size:] = 0
        precision = Precision._make([*by_axis, self.by_pixel])
        inside = energies[:size].reshape(padded)
        self._in_slices(partial(fill_energies, band, self.scales[i], precision, inside), padded[0])
        stencil, strides = Stencil(energies, offsets, weights), (padded[1] * padded[2], padded[2])

        def keep(slices: tuple[int, int]) -> None:
            keep_noise(band, stencil, strides, np.empty(padded[2] + spare, SINGLE), slices)

        self._in_slices(keep, len(band))

    def filter(self, recipe: Wiener, i: int, images: Array) -> None:
        band, pilot = images.reshape(2, *self.shape)
        kind = min(self.grid.levels[i], len(recipe.weights) - 1)
        trust, scale = map(np.float32, (recipe.trust[kind], recipe.weights[kind] * self.scales[i]))
        precision = Precision._make([*self.grid.inverse_variances[i], self.by_pixel])
        keep = partial(keep_noise_by_pilot, band, pilot, trust, scale, precision)
        self._in_slices(keep, len(band))

    def _in_slices(self, work: Callable[[tuple[int, int]], None], count: int) -> None:
        run_all(work, split(count, self.workers), self.workers)


@lru_cache(64)
def _trust_in_borders(length: int) -> Array:
    """At a border the neighbours repeat one another, and noise would pass for fine stripes."""
    inward = np.minimum(np.arange(length), np.arange(length)[::-1])
    caution = 1 + 1.5 * np.exp(-inward / 2)  # a factor on the variance, fading over 4 pixels
    return np.asarray(caution.min() / caution, SINGLE)
