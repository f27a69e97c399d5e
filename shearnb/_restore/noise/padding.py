"""Finding constant padding, and zeros that a mask left behind. Neither tells of the noise."""

import numpy as np
import scipy.ndimage

from ..._runtime.types import Array
from .patches import FEWEST_PIXELS, spread

_GLANCE = 1000  # pixels that are looked at first
_LEAST_SHARE = 0.02  # of the pixels; less padding disturbs no estimate
# Padding and data are both solid, so few of their pixels are at the rim between them. Clipped
# noise, sparse counts and text have many pixels of one value too, but these alternate with others.
_MOST_RIM = 0.2
_SMALLEST_AREA = 16  # pixels; smaller ones are data that have the same value by chance


def with_padding(planes: Array, mask: Array | None) -> Array | None:
    """The mask, and any solid area that is 0, or equal to a corner, in all channels."""
    shape, count = planes.shape[1:], len(planes)
    some = tuple(spread(shape, _GLANCE))
    glance = np.array([plane[some] for plane in planes]).T
    is_known = True if mask is None else ~mask[some]
    corners = planes[np.ix_(range(count), *([0, -1] for _ in shape))].reshape(count, -1).T
    for value in dict.fromkeys(map(tuple, [np.zeros(count, planes.dtype), *corners])):
        if np.mean((glance == value).all(axis=1) & is_known) < _LEAST_SHARE:
            continue
        padding = np.all([plane == each for plane, each in zip(planes, value, strict=True)], axis=0)
        if mask is not None:
            padding |= mask
        padded = np.count_nonzero(padding)
        left = padding.size - padded
        rim = max(np.count_nonzero(np.diff(padding, axis=axis)) for axis in np.argsort(shape)[-2:])
        if left >= FEWEST_PIXELS and rim < _MOST_RIM * min(padded, left):
            areas = scipy.ndimage.label(padding)[0]
            padding &= (np.bincount(areas.ravel()) >= _SMALLEST_AREA)[areas]
            mask = padding if mask is None else padding | mask
    return mask
