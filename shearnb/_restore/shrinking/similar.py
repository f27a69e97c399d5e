"""Improving a pilot with the pixels nearby that look alike. Bands alone do not see repetition."""

import itertools

import numpy as np
import scipy.ndimage

from ..._kernels.restore.similar import PATCH, ROWS_AT_ONCE, mean_of_similar
from ..._runtime.buffers import lane_count
from ..._runtime.threads import run_all, split, useful_workers
from ..._runtime.types import SINGLE, Array
from .recipes import Search

_TREND = 7  # pixels over which a slope is taken


def average_similar(noisy: Array, pilot: Array, search: Search, workers: int | None) -> Array:
    """Non-local means of the noisy plane, with patches compared in the pilot, slice by slice."""
    volume = pilot.reshape(-1, *pilot.shape[-2:])
    (depth, height, _), rim = volume.shape, search.radius + PATCH // 2
    padding = (0, 0), (rim, rim + ROWS_AT_ONCE), (rim, rim + 2 * lane_count(SINGLE))
    guide, values = (np.pad(x.reshape(volume.shape), padding, "symmetric") for x in (pilot, noisy))
    # A slope goes on past the border. Its mirror image would pull the means there to one side.
    trend = scipy.ndimage.uniform_filter(volume, (1, _TREND, _TREND))
    bend = np.pad(trend, padding, "reflect", reflect_type="odd")
    bend -= np.pad(trend, padding, "symmetric")
    guide += bend
    values += bend
    del trend, bend
    guide /= PATCH * search.tolerance
    means = volume.copy()
    pitch, strides = guide.shape[2], np.array(guide.strides) // guide.itemsize
    steps = _ball(search.radius, volume.shape)

    def average(task: tuple[int, tuple[int, int]]) -> None:
        z, (top, bottom) = task
        inside = (z + steps[:, 0] >= 0) & (z + steps[:, 0] < depth)
        start, offsets = int(strides @ (z, rim + top, rim)), steps[inside] @ strides
        sums, own = np.empty(3 * ROWS_AT_ONCE * pitch, SINGLE), np.float32(search.own_weight)
        rows = means[z, top:bottom]
        mean_of_similar(guide.ravel(), values.ravel(), start, pitch, offsets, own, sums, rows)

    workers = useful_workers(workers, 4 * pilot.size)
    # Pieces start at whole groups of rows, so that round-off does not depend on the workers.
    groups = split(-(-height // ROWS_AT_ONCE), workers)
    pieces = [(ROWS_AT_ONCE * top, ROWS_AT_ONCE * bottom) for top, bottom in groups]
    run_all(average, itertools.product(range(depth), pieces), workers)
    return means.reshape(pilot.shape)


def _ball(radius: int, shape: tuple[int, ...]) -> Array:
    """The steps to all other pixels within the radius, but no further than the plane is wide."""
    axes = (np.arange(-min(radius, side - 1), min(radius, side - 1) + 1) for side in shape)
    steps = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(shape))
    squares = np.sum(steps**2, axis=1)
    return steps[(squares > 0) & (squares <= radius * (radius + 1))].astype(np.int64)
