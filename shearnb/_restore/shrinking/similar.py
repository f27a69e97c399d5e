"""Improving a pilot with the pixels nearby that look alike. Bands alone do not see repetition."""

import itertools
from functools import lru_cache

import numpy as np
import scipy.ndimage

from ..._kernels.restore.similar import PATCH, ROWS_AT_ONCE, mean_of_similar
from ..._runtime.memory.buffers import lane_count
from ..._runtime.threads import run_all, split, useful_workers
from ..._runtime.types import SINGLE, Array
from .recipes import LEAST_VARIANCE, Search

_TREND = 7  # pixels over which a slope is taken


def average_similar(
    planes: Array, search: Search, variance: Array | None, workers: int | None
) -> None:
    """Replace the pilot, planes[1], by non-local means of planes[0].

    Patches are compared in the pilot, slice by slice.
    """
    volumes = planes.reshape(2, -1, *planes.shape[-2:])
    means, rim = volumes[1], search.radius + PATCH // 2
    (depth, height, width), (values, guide) = means.shape, _continued(volumes, rim)
    variance = np.ones((depth, 1, width), SINGLE) if variance is None else variance
    scales = (PATCH * float(search.tolerance)) ** -2 / np.maximum(variance, LEAST_VARIANCE)
    scales = scales.reshape(depth, -1, width)
    pitch, strides = guide.shape[2], np.array(guide.strides) // guide.itemsize
    steps = _steps(search.radius, search.stride, means.shape)

    def average(task: tuple[int, tuple[int, int]]) -> None:
        z, (top, bottom) = task
        inside = (z + steps[:, 0] >= 0) & (z + steps[:, 0] < depth)
        start, offsets = int(strides @ (z, rim + top, rim)), steps[inside] @ strides
        sums, own = np.empty(4 * ROWS_AT_ONCE * pitch, SINGLE), np.float32(search.own_weight)
        local, rows = scales[z, min(top, scales.shape[1] - 1) :], means[z, top:bottom]
        flat = guide.ravel(), values.ravel()
        mean_of_similar(*flat, local, start, pitch, offsets, own, sums, rows)

    workers = useful_workers(workers, 4 * means.size)
    # Pieces start at whole groups of rows, so that round-off does not depend on the workers.
    groups = split(-(-height // ROWS_AT_ONCE), workers)
    pieces = [(ROWS_AT_ONCE * top, ROWS_AT_ONCE * bottom) for top, bottom in groups]
    run_all(average, itertools.product(range(depth), pieces), workers)


def _continued(volumes: Array, rim: int) -> Array:
    """With a rim around each slice, and room for the kernel to read past it.

    A slope goes on past the border. Its mirror image would pull the means there to one side.
    """
    height, width = volumes.shape[2:]
    padding = (0, 0), (0, 0), (rim, rim + ROWS_AT_ONCE), (rim, rim + 2 * lane_count(SINGLE))
    padded = np.pad(volumes, padding, "symmetric")
    used = padded[..., : height + 2 * rim, : width + 2 * rim]
    for view in (used, used.swapaxes(2, 3)):
        ends = view, view[:, :, ::-1]
        strips = (pilot[:, : 2 * rim + 1 + _TREND // 2] for _, pilot in ends)
        trends = [scipy.ndimage.uniform_filter(strip, (1, _TREND, _TREND)) for strip in strips]
        for end, trend in zip(ends, trends, strict=True):
            inward = trend[:, rim : 2 * rim + 1]
            # The trend's even mirror image becomes an odd one; the detail stays mirrored.
            end[:, :, rim - 1 :: -1] += 2 * inward[:, :1] - inward[:, 1:] - inward[:, :-1]
    return padded


@lru_cache(64)
def _steps(radius: int, stride: int, shape: tuple[int, ...]) -> Array:
    """To the pixels within the radius, but no further than the plane is wide.

    Patches next to one another tell nearly the same. So in an image, a stride of 1 takes only the
    8 neighbours, and the steps whose sum is odd. A volume would lose 0.2 dB by that.
    """
    axes = (np.arange(-min(radius, side - 1), min(radius, side - 1) + 1) for side in shape)
    steps = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(shape))
    squared_lengths = np.sum(steps**2, axis=1)
    inside = (squared_lengths > 0) & (squared_lengths <= radius * (radius + 1))
    chosen = ~(steps % stride).any(axis=1)
    if stride == 1 and shape[0] == 1:
        chosen = (squared_lengths % 2 == 1) | (squared_lengths == 2)
    return np.asarray(steps[inside & chosen], np.int64)
