"""A sample of small patches, from which the σ of white noise is estimated."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._runtime.types import Array

FEWEST_PIXELS = 1024  # to which a model is fitted
PATCHES = 6_000  # they give the σ of pure noise to about 0.5%
PATCHES_PER_PIXEL = 20  # with fewer, chance spreads the covariance's eigenvalues too far
_MOST_PATCHES = 400_000  # of all planes together: 160 MB
_MOST_PIXELS = 49
_MOST_TRIES = 200_000  # places at which to look for a patch between masked pixels
_MOST_TERMS = 230_000  # of a matrix product; OpenBLAS starts its threads from 2¹⁸ on
_AT_ONCE = 96  # rows of such a product
_IN_CACHE = 512  # patches that are copied at a time
_GOLDEN = (math.sqrt(5) - 1) / 2


class TooFewPixelsError(ValueError):
    """There are too few pixels with data, or too few next to one another."""


def sample_patches(planes: Sequence[Array], mask: Array | None, most: int = PATCHES) -> Array:
    """Evenly spread patches that hold no masked pixel, as (planes, *patch shape, patches).

    They are 7 × 7 or 3 × 4 × 4, or smaller where the plane or the gaps in the mask are.
    """
    if mask is not None:
        box = box_around(~mask)
        planes, mask = [plane[box] for plane in planes], mask[box]
    shape, most = planes[0].shape, min(most, _MOST_PATCHES // len(planes))
    found = []
    for patch in _patch_shapes(shape):
        places = tuple(n - side + 1 for n, side in zip(shape, patch, strict=True))
        corners = _corners(places, most if mask is None else _MOST_TRIES)
        if mask is not None:
            touched = mask  # becomes true at the corner of each patch with a masked pixel
            for axis, side in enumerate(patch):
                shifted = np.moveaxis(sliding_window_view(touched, side, axis), -1, 0)
                touched = reduce(np.logical_or, shifted)
            corners = corners[:, ~touched[tuple(corners)]]
            corners = corners[:, spread((corners.shape[1],), most)[0]]
        found.append((corners.shape[1] / math.prod(patch), patch, corners))
        if mask is None or found[-1][0] >= PATCHES_PER_PIXEL:
            break
    _, patch, corners = max(found, key=lambda each: each[0])
    sample = np.empty((len(planes), *patch, corners.shape[1]))
    for patches, plane in zip(sample, planes, strict=True):
        windows = sliding_window_view(plane, patch)
        for start in range(0, corners.shape[1], _IN_CACHE):
            some = np.s_[..., start : start + _IN_CACHE]
            patches[some] = np.moveaxis(windows[tuple(corners[some])], 0, -1)
    if mask is not None and corners.shape[1] <= math.prod(patch):
        raise TooFewPixelsError(
            "the mask leaves too few adjacent pixels to estimate the noise; give denoise its sigma"
        )
    return sample


def slopes_of(patches: Array) -> Array:
    """The sample's rise from pixel to pixel along each axis, as (planes, axes, patches)."""
    shape = patches.shape[1:-1]
    ramps = np.array([ramp.ravel() - ramp.mean() for ramp in np.indices(shape)])
    return np.linalg.pinv(ramps.T) @ patches.reshape(len(patches), -1, patches.shape[-1])


def residuals_of(patches: Array) -> tuple[Array, Array]:
    """Each patch less its mean and slope, over its range, as rows; and the ranges."""
    raw = patches.reshape(-1, patches.shape[-1])
    halves = raw.max(axis=0) / 2 - raw.min(axis=0) / 2  # which cannot overflow
    values = (raw / 2 - raw[0] / 2) / np.where(halves > 0, halves, 1)
    return product_of(values.T, beyond_slopes(patches.shape[:-1]).T), 2 * halves


def moments_of(rows: Array, chosen: Array | None = None) -> Array:
    """The sum of the outer products of the chosen rows, or of all."""
    total = np.zeros((rows.shape[1],) * 2)
    indices = np.arange(len(rows)) if chosen is None else np.flatnonzero(chosen)
    for group in _groups(len(indices), total.size):
        few = rows.take(indices[group], axis=0)
        total += few.T @ few
    return total


def product_of(rows: Array, matrix: Array) -> Array:
    """rows @ matrix, on this thread alone."""
    product = np.empty((len(rows), matrix.shape[1]), np.result_type(rows, matrix))
    for group in _groups(len(rows), matrix.size):
        np.matmul(rows[group], matrix, out=product[group])
    return product


def _groups(count: int, terms_each: int) -> list[slice]:
    """BLAS gives larger products to its threads, which then spin on the cores that we need next."""
    rows = min(_MOST_TERMS // max(terms_each, 1), _AT_ONCE)
    return [slice(start, start + rows) for start in range(0, count, rows)]


@cache
def beyond_slopes(shape: tuple[int, ...]) -> Array:
    """Orthonormal rows that span all patches with no mean and, if there is room, no slope."""
    pixels = math.prod(shape)
    slopes = [axis.ravel() for axis in np.indices(shape) if axis.any() and pixels > 2]
    trends = np.array([np.ones(pixels), *slopes])
    return np.linalg.svd(trends)[2][len(trends) :]


def box_around(known: Array) -> tuple[slice, ...]:
    axes = set(range(known.ndim))
    used = [np.flatnonzero(known.any(axis=tuple(axes - {axis}))) for axis in sorted(axes)]
    return tuple(slice(indices[0], indices[-1] + 1) for indices in used)


def _patch_shapes(shape: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """From the best to the smallest. Lines fit between masked rows."""
    largest = min(max(math.prod(shape) // PATCHES_PER_PIXEL, 4), _MOST_PIXELS)
    for pixels in (largest, 27, 16, 9, 4):
        sides, left = [1] * len(shape), min(pixels, largest)
        for done, axis in enumerate(np.argsort(shape, kind="stable")):
            even = int(left ** (1 / (len(shape) - done)) + 1e-9)
            sides[axis] = min(even, (shape[axis] + 1) // 2)
            left //= sides[axis]
        yield tuple(sides)
    for length in (4, 2):
        for axis in reversed(range(len(shape))):
            if shape[axis] >= length:
                yield tuple(length if other == axis else 1 for other in range(len(shape)))


def _corners(places: tuple[int, ...], most: int) -> Array:
    """Spread so that a transposed image gives the same patches."""
    order = np.argsort(places, kind="stable")
    if len(places) == 2 and places[0] == places[1] and math.prod(places) > most:
        half = spread(places, most // 2)
        return np.hstack([half, half[::-1]])
    return spread(tuple(np.take(places, order)), most)[np.argsort(order)]


def spread(shape: tuple[int, ...], most: int) -> Array:
    """Indices of up to `most` entries, at strides that fall in step with no pattern."""
    count = math.prod(shape)
    if count <= most:
        return np.indices(shape).reshape(len(shape), -1)
    steps = np.arange(most)
    return np.array(
        np.unravel_index(
            ((steps + np.modf(steps * _GOLDEN)[0]) * (count / most)).astype(int), shape
        )
    )
