"""One pass over the bands, which tells noise from detail by the energy around each coefficient."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ..._bands import Design, Filtering, edit_details, mirrored_variances
from ..._fourier import is_smooth
from ..._kernels.restore.shrinkage import POINTS_AT_ONCE, Stencil, fill_energies, keep_noise
from ..._runtime.buffers import lane_count
from ..._runtime.cache import cached
from ..._runtime.types import SINGLE, Array
from .blocks import quick_length
from .recipes import Shrinkage, Weights

# A step to a neighbour, in pixels across and along the edges, from the finest scale on.
_STEPS = {2: [(1, 2), (2, 4), (4, 8), (8, 12)], 3: [(1, 1), (2, 2), (3, 4)]}
_SHORT = 64  # a side that is not worth padding
_MIRROR = 12  # the least padding, so that fine atoms meet only the true border
_LEAST_VARIANCE = 1e-9  # of a factor; a band can be empty on a small plane


class Bands:
    """The plan of a plane's bands, and the reciprocal of each one's variance along each axis.

    A side with a large prime factor would take three times as long, so it gets more mirror image.
    """

    def __init__(self, shape: tuple[int, ...], shears: tuple[int, ...], cautious: bool) -> None:
        self.padding = [
            (0, 0 if side < _SHORT or is_smooth(side) else quick_length(side + _MIRROR) - side)
            for side in shape
        ]
        own = Design(shape, shears, "symmetric", analytic=False)
        padded = tuple(side + more for side, (_, more) in zip(shape, self.padding, strict=True))
        self.design = replace(own, shape=padded)
        self.filtering, self.nbytes = Filtering(self.design, SINGLE), 64 * own.n_bands * sum(shape)
        self.precisions: dict[int, list[Array]] = {}
        for orbit, variances in zip(own.orbits, mirrored_variances(own, SINGLE), strict=True):
            if cautious and orbit.scale >= len(shears) - 1:
                variances = [each * _caution(len(each)) for each in variances]
            mirrored = map(partial(np.pad, mode="symmetric"), variances, self.padding)
            factors = [np.ones(1)] * (3 - len(shape)) + list(mirrored)
            precisions = [1 / np.maximum(each, _LEAST_VARIANCE).astype(SINGLE) for each in factors]
            self.precisions |= dict.fromkeys(orbit.bands, precisions)


bands_for = cached(Bands)


def _caution(length: int) -> Array:
    """At a border the neighbours repeat one another, and noise would pass for fine stripes."""
    inward = np.minimum(np.arange(length), np.arange(length)[::-1])
    factors: Array = 1 + 1.5 * np.exp(-inward / 2)
    return factors / factors.min()


def find_noise(
    planes: Array, recipe: Shrinkage, workers: int | None, tick: Callable[[], None]
) -> Array:
    """The unit white noise in planes[0]. If there is a pilot, that is planes[1].

    `tick` is called after each band.
    """
    is_first, own = len(planes) == 1, tuple(map(slice, planes.shape[1:]))
    bands = bands_for(planes.shape[1:], recipe.shears, is_first)
    if bands.design.shape != planes.shape[1:]:
        planes = np.pad(planes, [(0, 0), *bands.padding], "symmetric")
    shape = (1, *planes.shape[1:])[-3:]
    design, spare = bands.design, 2 * POINTS_AT_ONCE * lane_count(SINGLE)
    shares, energies = np.empty(shape[2] + spare, SINGLE), np.zeros(0, SINGLE)
    cubed = np.float32(is_first)

    def edit(i: int, members: Array) -> None:
        nonlocal energies
        level, members = len(recipe.shears) - design.scale[i], members.reshape(-1, *shape)
        padded, offsets, weights = _taps(shape, design.lattice[i][1], level, recipe.weights)
        size, strides = math.prod(padded), (padded[1] * padded[2], padded[2])
        if len(energies) < size + spare:
            energies = np.zeros(size + spare, SINGLE)
        by_slice, by_row, by_column = bands.precisions[i]
        fill_energies(members[-1], by_slice, by_row, by_column, energies[:size].reshape(padded))
        stencil = Stencil(energies, offsets, weights)
        trust = np.float32(recipe.trust[min(level, 2)])
        keep_noise(members[0], members[-1], trust, stencil, strides, cubed, shares)
        tick()

    return edit_details(bands.filtering, edit, planes, workers)[own]


@lru_cache(1024)
def _taps(
    shape: tuple[int, ...], q: tuple[int, ...], level: int, weights: Weights
) -> tuple[tuple[int, ...], Array, Array]:
    """The shape of a band with a rim for its neighbours, their offsets in it, and their weights."""
    steps, kinds = _neighbours(q, level)
    factor = (1, weights.second, weights.coarse)[min(level, 2)]
    taps = (factor * np.array(weights[:4]) / np.bincount(kinds))[kinds].astype(SINGLE)
    steps = np.clip(steps[taps > 0], np.negative(shape) + 1, np.subtract(shape, 1))
    rims = np.abs(steps).max(axis=0)
    padded = tuple((shape + 2 * rims).tolist())
    return padded, (steps + rims) @ (padded[1] * padded[2], padded[2], 1), taps[taps > 0]


def _neighbours(q: tuple[int, ...], level: int) -> tuple[Array, Array]:
    """Steps (slices, rows, columns) in the band's own frame, and each one's place in `Weights`."""
    ndim, normal = len(q), np.array(q, float)
    across, along = _STEPS[ndim][min(level, len(_STEPS[ndim]) - 1)]
    frame = np.vstack([normal, *_tangents(q)])
    frame *= np.array([across] + [along] * (ndim - 1))[:, None] / np.abs(frame).max(
        1, keepdims=True
    )
    lattice = np.array(list(itertools.product(range(-2, 3), repeat=ndim)))
    lattice = lattice[np.abs(lattice).sum(axis=1) <= 2]
    distance = np.abs(lattice).sum(axis=1)
    kinds = np.select([distance == 0, distance == 2, lattice[:, 0] != 0], [0, 3, 1], 2)
    steps = np.rint(lattice @ frame).astype(np.int64)
    return np.pad(steps, ((0, 0), (3 - ndim, 0))), kinds


def _tangents(q: tuple[int, ...]) -> list[Array]:
    if len(q) == 2:
        return [np.array([q[1], -q[0]])]
    first = np.cross(q, np.eye(3)[np.argmin(np.abs(q))])
    return [first, np.cross(q, first)]
