"""Specks: missing pixels that lie nearly alone. Each is a weighted mean of its known neighbours.

The weights are those that best predict the known pixels around it, so they follow an edge, and
average where there is noise. This is kriging, with a covariance that is measured on the spot.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._kernels.restore.covariance import add_examples
from ..._runtime.types import Array

_REACH = 2  # steps along the axes from a pixel to its furthest neighbour
_SURROUNDINGS = {2: 5, 3: 2}  # the radius of the box of examples
_CROWD = {2: (2, 4), 3: (1, 4)}  # within this radius of a speck, at most so many are missing
_PRIOR = 20.0  # a smooth surface counts as so many examples
_SLOPES = 1e7  # the variance of its slopes: so large that a ramp comes back
_POWER = 1.8  # of the distance, with which the squared differences on that surface grow
_AT_ONCE = 256


class _Neighbourhood(NamedTuple):
    """Places in the flattened patch around a speck."""

    centres: Array  # of the examples
    steps: Array  # to a pixel's neighbours
    prior: Array  # the covariance of the neighbours less the centre, on a smooth surface


def specks_of(mask: Array) -> Array:
    radius, most = _CROWD[mask.ndim]
    counts = mask.astype(np.uint8)
    for axis in range(mask.ndim):
        sums = np.moveaxis(counts, axis, 0)
        terms = sums.copy(order="K")
        for step in range(1, radius + 1):
            sums[step:] += terms[:-step]
            sums[:-step] += terms[step:]
    # In a corner or in a tiny plane, few missing pixels can be all that there are.
    return mask & (counts <= min(most, int(np.minimum(mask.shape, radius + 1).prod()) // 2))


def fill_specks(plane: Array, mask: Array, specks: Array) -> None:
    """In place, in any units. No pixel under the mask is read."""
    places = np.flatnonzero(specks)
    for start in range(0, len(places), _AT_ONCE):
        some = np.unravel_index(places[start : start + _AT_ONCE], plane.shape)
        plane[some] = _predictions(*_patches(plane, mask, some), _neighbourhood(plane.ndim))


def _patches(plane: Array, mask: Array, places: tuple[Array, ...]) -> tuple[Array, Array]:
    """A row of values for each place, and which are known. The others are 0."""
    radius = _SURROUNDINGS[plane.ndim] + _REACH
    steps = np.ix_(*[np.arange(-radius, radius + 1)] * plane.ndim)
    wanted = [np.add.outer(at, step) for at, step in zip(places, steps, strict=True)]
    index = tuple(each.clip(0, side - 1) for each, side in zip(wanted, plane.shape, strict=True))
    known = ~mask[index]
    for asked, got in zip(wanted, index, strict=True):
        known &= asked == got
    values = np.where(known, plane[index], np.float64(0))
    return values.reshape(len(known), -1), known.reshape(len(known), -1)


def _predictions(values: Array, known: Array, around: _Neighbourhood) -> Array:
    units = np.maximum(abs(values).max(axis=1), np.finfo(float).tiny)
    values = values / units[:, None]
    own = values.shape[1] // 2 + around.steps
    usable = known.take(own, axis=1)
    measured, counts = np.zeros((*usable.shape, len(own))), np.zeros(len(values))
    gaps = np.empty(len(own))
    add_examples(values, known, around.centres, around.steps, usable, gaps, measured, counts)
    prior = np.where(usable[:, None] & usable[..., None], around.prior, np.eye(len(own)))
    smooth = _best_weights(prior, usable)
    error = np.vecdot(smooth, np.vecdot(measured, smooth[:, None])) / np.maximum(counts, 1)
    # The smooth predictor's mean squared error is the prior's unit. On a ramp it would be 0.
    error = np.maximum(error, 1e-9 * np.trace(measured, axis1=1, axis2=2) + 1e-100)
    weights = _best_weights(prior + measured / error[:, None, None], usable)
    base = values[np.arange(len(values)), own[usable.argmax(axis=1)]]  # keeps a constant exact
    return (base + np.vecdot(weights, values[:, own] - base[:, None])) * units


def _best_weights(covariances: Array, usable: Array) -> Array:
    """The w of sum 1 with the least wᵀCw."""
    weights = np.linalg.solve(covariances, usable[..., None].astype(float))[..., 0]
    return weights / weights.sum(axis=-1, keepdims=True)


@cache
def _neighbourhood(ndim: int) -> _Neighbourhood:
    def box(radius: int) -> Array:
        return np.array(list(itertools.product(range(-radius, radius + 1), repeat=ndim)))

    steps = box(_REACH)
    steps = steps[np.isin(abs(steps).sum(axis=1), range(1, _REACH + 1))]
    radius = _SURROUNDINGS[ndim] + _REACH
    strides = (2 * radius + 1) ** np.arange(ndim)[::-1]
    centres = (box(_SURROUNDINGS[ndim]) + radius) @ strides
    lengths = np.linalg.norm(steps, axis=-1) ** _POWER
    between = np.linalg.norm(steps[:, None] - steps, axis=-1) ** _POWER
    covariance = lengths[:, None] + lengths - between
    weights = _best_weights(covariance, np.ones(len(steps), bool))
    prior = _PRIOR * covariance / (weights @ covariance @ weights) + _SLOPES * steps @ steps.T
    return _Neighbourhood(centres, steps @ strides, prior)
