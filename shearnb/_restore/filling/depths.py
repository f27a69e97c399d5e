"""The depths of holes that are too large for one window, which a coarse grid sees whole."""

import numpy as np
import scipy.ndimage

from ..._runtime.types import Array
from .plate import as_volume, enlarged
from .smooth import fill_smoothly, ramp_of
from .windows import CELL, Window, by_cells

_DEPTH = {2: 2, 3: 1}  # cells from the nearest known pixel; any rim reaches as far


def depths_of(mask: Array, windows: list[Window]) -> Array | None:
    """The pixels far from all known ones, in the holes that several windows share."""
    if len(windows) < 2:
        return None
    cell, empty = CELL[mask.ndim], by_cells(np.logical_and, mask)
    deep = scipy.ndimage.minimum_filter(empty, 2 * _DEPTH[mask.ndim] + 1)
    if not deep.any():
        return None
    owners = np.zeros(deep.shape, int)
    for index, window in enumerate(windows):
        owners[window.inner][window.cells] = index
    holes, count = scipy.ndimage.label(empty)
    first, last = scipy.ndimage.extrema(owners, holes, np.arange(count + 1))[:2]
    deep &= (first != last)[holes]
    return deep[np.ix_(*(np.arange(side) // cell for side in mask.shape))] if deep.any() else None


def coarse_plate(plane: Array, mask: Array) -> Array:
    """A smooth surface through the means of the cells. It takes the plane's place."""
    ramp = ramp_of(plane, mask)
    plane -= sum(ramp)
    plane[mask] = 0
    counts = by_cells(np.add, ~mask, np.uint8)
    means = by_cells(np.add, plane).astype(float) / np.maximum(counts, 1)
    coarse = as_volume(fill_smoothly(means, counts == 0))
    plane[...] = enlarged(coarse, as_volume(mask).shape).reshape(mask.shape)
    plane += sum(ramp)
    return plane
