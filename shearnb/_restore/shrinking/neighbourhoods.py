"""The neighbours of a coefficient, across and along the edges that its band detects."""

import itertools
from functools import lru_cache

import numpy as np

from ..._runtime.types import SINGLE, Array
from .recipes import Shrinkage

# A step to a neighbour, in pixels across and along the edges, from the finest scale on.
_STEPS = {2: [(1, 2), (2, 4), (4, 8), (8, 12)], 3: [(1, 1), (2, 2), (3, 4)]}


def taps(
    shape: tuple[int, ...], q: tuple[int, ...], level: int, spacing: int, recipe: Shrinkage
) -> tuple[tuple[int, ...], Array, Array]:
    """The shape of a band with a rim for its neighbours, their offsets in it, and their weights.

    q is the normal of the band's edges, and `spacing` that of its grid, in pixels.
    """
    padded, offsets, kinds, shares = _placed(shape, q, level, spacing)
    weights = recipe.centre, recipe.across, recipe.along, recipe.far
    factor = (1, recipe.second, recipe.coarse)[min(level, 2)]
    return padded, offsets, np.multiply(np.take(weights, kinds), factor * shares, dtype=SINGLE)


@lru_cache(1024)
def _placed(
    shape: tuple[int, ...], q: tuple[int, ...], level: int, spacing: int
) -> tuple[tuple[int, ...], Array, Array, Array]:
    """The neighbours of one kind share its weight."""
    steps, kinds = _neighbours(q, level, spacing)
    steps = np.clip(steps, np.negative(shape) + 1, np.subtract(shape, 1))
    rims = np.abs(steps).max(axis=0)
    padded = tuple((shape + 2 * rims).tolist())
    offsets = (steps + rims) @ (padded[1] * padded[2], padded[2], 1)
    return padded, offsets, kinds, 1 / np.bincount(kinds)[kinds]


def _neighbours(q: tuple[int, ...], level: int, spacing: int) -> tuple[Array, Array]:
    """Steps (slices, rows, columns) and their kinds: 0 is the centre, then across, along, far."""
    ndim, normal = len(q), np.array(q, float)
    across, along = _STEPS[ndim][min(level, len(_STEPS[ndim]) - 1)]
    frame = np.vstack([normal, *_tangents(q)])
    lengths = np.array([across] + [along] * (ndim - 1))
    frame *= (lengths / np.abs(frame).max(axis=1))[:, None]
    lattice = np.array(list(itertools.product(range(-2, 3), repeat=ndim)))
    lattice = lattice[np.abs(lattice).sum(axis=1) <= 2]
    distance = np.abs(lattice).sum(axis=1)
    kinds = np.select([distance == 0, distance == 2, lattice[:, 0] != 0], [0, 3, 1], 2)
    steps = np.rint(lattice @ frame / spacing).astype(np.int64)
    return np.pad(steps, ((0, 0), (3 - ndim, 0))), kinds


def _tangents(q: tuple[int, ...]) -> list[Array]:
    if len(q) == 2:
        return [np.array([q[1], -q[0]])]
    first = np.cross(q, np.eye(3)[np.argmin(np.abs(q))])
    return [first, np.cross(q, first)]
