"""The bands in which a model holds the spectrum of the noise.

A band's *density* is the variance of the noise in it, over that of unit white noise. Its *level*
counts the scales from the finest, as 0. Entry 0 is the low-pass, which is never shrunk.
"""

from functools import cache

import numpy as np

from ..._bands import Design
from ..._runtime.types import Array

SHEARS = {2: (1, 1, 3, 3, 3), 3: (1, 1, 1, 1)}
_SIDE = {2: 128, 3: 32}  # of the grid of frequencies on which the windows are summed


@cache
def design_for(ndim: int) -> Design:
    return Design((_SIDE[ndim],) * ndim, SHEARS[ndim], "symmetric", analytic=False)


def levels_for(ndim: int) -> Array:
    return len(SHEARS[ndim]) - design_for(ndim).scale


@cache
def areas_for(ndim: int) -> Array:
    """Each band's share of the variance of white noise."""
    design, side = design_for(ndim), _SIDE[ndim] // 2
    xi = np.meshgrid(*[(np.arange(side) + 0.5) / side] * ndim, sparse=True)
    areas = np.empty(design.n_bands)
    for orbit in design.orbits:
        areas[list(orbit.bands)] = np.mean(design.envelope(orbit, xi) ** 2) / len(orbit.bands)
    return areas / areas.sum()


def correlation_of(densities: Array, ndim: int) -> float:
    """0 for white noise, and towards 1 the less of the spectrum the noise fills."""
    areas = areas_for(ndim)
    return max(1 - float((areas @ densities) ** 2 / (areas @ densities**2)), 0.0)


@cache
def regrouping(ndim: int, shears: tuple[int, ...]) -> Array:
    """The matrix from densities to those of a design with no more scales or directions."""
    own = design_for(ndim)
    if shears == own.shears:
        return np.eye(own.n_bands)
    other = Design(own.shape, shears, "symmetric", analytic=False)
    levels = levels_for(ndim)
    q = own.direction / np.maximum(np.abs(own.direction).max(axis=1, keepdims=True), 0.5)
    centres = list(q.T * 0.8 * 2.0**-levels)  # inside the blend at the rim
    overlaps = np.array([other.window(band, centres) ** 2 for band in range(other.n_bands)])
    overlaps *= areas_for(ndim) * (levels == len(shears) - other.scale[:, None])
    return overlaps / overlaps.sum(axis=1, keepdims=True)
