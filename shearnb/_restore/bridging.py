"""Local means, and from them a stand-in for masked pixels, so that the data's rim is no edge."""

from functools import reduce

import numpy as np
import scipy.ndimage
from numpy.lib.stride_tricks import sliding_window_view

from .._runtime.types import Array


def bridge(plane: Array, mask: Array) -> None:
    """Set the masked pixels to means of the known ones, taken wider the further off those are."""
    plane[mask] = 0
    np.copyto(plane, _means(plane, (~mask).astype(plane.dtype)), where=mask)


def _means(sums: Array, weights: Array) -> Array:
    """Local sums over local weights. Where those are small, the same at half the size."""
    sums, weights = (scipy.ndimage.uniform_filter(each, 3) for each in (sums, weights))
    if max(sums.shape) == 1:
        return sums / weights
    wider = _means(halved(sums), halved(weights))
    for axis, length in enumerate(sums.shape):
        wider = wider.take(np.arange(length) // 2, axis)
    wider_weights = 0.1 * np.clip(1 - 2 * weights, 0, 1)
    sums += wider_weights * scipy.ndimage.uniform_filter(wider, 3)
    sums /= weights + wider_weights
    return sums


def box_means(plane: Array, side: int) -> Array:
    """As SciPy's uniform filter, for a small odd side. It is faster, but needs more memory."""
    sums = np.pad(plane, side // 2, "symmetric")
    for axis in range(plane.ndim):
        sums = reduce(np.add, np.moveaxis(sliding_window_view(sums, side, axis), -1, 0))
    return sums / side**plane.ndim


def halved(array: Array) -> Array:
    for axis, length in enumerate(array.shape):
        even = np.arange(0, length, 2)
        array = (array.take(even, axis) + array.take(even + 1, axis, mode="clip")) / 2
    return array
