"""Windows around the damage, so that the work follows it and the memory stays bounded."""

import math
from typing import NamedTuple

import numpy as np
import scipy.ndimage

from ..._fourier import quick_length
from ..._runtime.types import Array
from ..inputs import MOST_PIXELS

Region = tuple[slice, ...]

CELL = {2: 8, 3: 4}  # the side of the cells in which damage is located
_GROUPING = {2: 3, 3: 1}  # cells around the damage; where those touch, it may share a window
_RIMS = {2: (14, 64), 3: (4, 12)}  # the narrowest and the widest
_RIM_PER_SIDE = 0.2  # of a square or a cube as large as the damage
_DEPTH = {2: 2, 3: 1}  # cells from the nearest known pixel; any rim reaches as far
_OVERHEAD = 2000  # of a window, in pixels
_SHEET_OVERHEAD = 12_000  # of a run of the denoiser, in pixels
_LARGEST_SHEET = 2**18


class Window(NamedTuple):
    outer: Region  # what is worked on
    inner: Region  # in cells
    cells: Array  # those of the inner box that it fills: its damage, and the margin of _GROUPING

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(part.stop - part.start for part in self.outer)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def own(self, mask: Array) -> Array:
        """The plane's mask within the outer box, where this window is to fill it."""
        cell = CELL[mask.ndim]
        pairs = zip(self.inner, self.outer, strict=True)
        places = [np.arange(o.start, o.stop) // cell - i.start + 1 for i, o in pairs]
        owned = np.pad(self.cells, 1)
        for axis, each in enumerate(places):
            owned = owned.take(each, axis, mode="clip")
        return mask[self.outer] & owned


def by_cells(reduce: np.ufunc, plane: Array, dtype: type | None = None) -> Array:
    for axis, side in enumerate(plane.shape):
        plane = reduce.reduceat(plane, np.arange(0, side, CELL[plane.ndim]), axis, dtype)
    return plane


def windows_of(mask: Array) -> list[Window]:
    """Each masked pixel is one window's own. Damage that lies well apart never shares one."""
    cells = by_cells(np.logical_or, mask)
    widened = scipy.ndimage.maximum_filter(cells, 2 * _GROUPING[mask.ndim] + 1)
    groups = scipy.ndimage.label(widened)[0]
    return [
        window._replace(cells=groups[window.inner] == label)
        for label, box in enumerate(scipy.ndimage.find_objects(groups), 1)
        for window in _cover(cells[box] & (groups[box] == label), box, mask.shape)
    ]


def depths_of(mask: Array, windows: list[Window]) -> Array | None:
    """The pixels far from all known ones, in the holes that are too large for one window."""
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


def sheets_of(windows: list[Window]) -> list[list[Window]]:
    """Groups of small windows that cost less if they lie end to end along the first axis."""
    sheets: list[list[Window]] = []
    shape: tuple[int, ...] = ()
    for window in sorted(windows, key=lambda each: each.shape[1:]):
        apart = math.prod(shape) + window.size + _SHEET_OVERHEAD
        if sheets:
            shape = shape[0] + window.shape[0], *map(max, shape[1:], window.shape[1:])
        if not sheets or math.prod(shape) > min(apart, _LARGEST_SHEET):
            sheets.append([])
            shape = window.shape
        sheets[-1].append(window)
    return sheets


def _cover(damaged: Array, box: Region, shape: tuple[int, ...]) -> list[Window]:
    """One window for the damaged cells of a box, or those of its two halves if they cost less."""
    found = scipy.ndimage.find_objects(damaged.view(np.uint8))
    if not found:
        return []
    damaged, box = damaged[found[0]], _within(box, found[0])
    window = Window(_outer(box, int(damaged.sum()), shape), box, damaged)
    fits = damaged.size * CELL[len(shape)] ** len(shape) <= MOST_PIXELS[len(shape)]
    if fits and (damaged.mean() > 0.5 or window.size < _OVERHEAD):
        return [window]
    halves = _halves(damaged)
    parts = [w for half in halves for w in _cover(damaged[half], _within(box, half), shape)]
    cost = sum(part.size + _OVERHEAD for part in parts)
    return [window] if fits and window.size + _OVERHEAD <= cost else parts


def _within(box: Region, part: Region) -> Region:
    pairs = zip(box, part, strict=True)
    return tuple(slice(whole.start + each.start, whole.start + each.stop) for whole, each in pairs)


def _halves(damaged: Array) -> list[Region]:
    """Cut the longest side near its middle, and through as little damage as can be."""
    axis = int(np.argmax(damaged.shape))
    counts = np.moveaxis(damaged, axis, 0).reshape(damaged.shape[axis], -1).sum(axis=1)
    off_centre = abs(np.arange(1, len(counts)) / len(counts) - 0.5)
    costs = np.minimum(counts[1:], counts[:-1]) + off_centre * (1 + counts.max())
    cut, box = 1 + int(costs.argmin()), tuple(slice(0, side) for side in damaged.shape)
    halves = slice(0, cut), slice(cut, len(counts))
    return [(*box[:axis], half, *box[axis + 1 :]) for half in halves]


def _outer(box: Region, cells: int, shape: tuple[int, ...]) -> Region:
    cell, (narrowest, widest) = CELL[len(shape)], _RIMS[len(shape)]
    rim = min(narrowest + round(_RIM_PER_SIDE * cell * cells ** (1 / len(shape))), widest)
    outer = []
    for part, side in zip(box, shape, strict=True):
        start, stop = cell * part.start, min(cell * part.stop, side)
        length = min(quick_length(min(stop + rim, side) - max(start - rim, 0)), side)
        first = min(max((start + stop - length) // 2, 0), side - length)
        outer.append(slice(first, first + length))
    return tuple(outer)
