"""What the network is told of one plane. None of it depends on units, offsets or transposing.

An *energy* is a band's mean square in a cell, over that of a typical cell of the plane.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..._runtime.types import SINGLE, Array
from .cells import Cells
from .model import KNOTS
from .spectrum import areas_for, design_for, levels_for

MOST_CELLS = 128  # in an example of the training; the network is not told of more
OF_MIXING = slice(4, 6)  # in `of_plane`: whether it is mixed, and whether it is a difference
_LEVELS = 4  # that are averaged; coarser ones join the last, so that images and volumes are alike
_LEAST_ENERGY = 1e-7  # single precision leaves about this much in an empty band


class Features(NamedTuple):
    """In training, each array has a further first axis, for the examples."""

    of_cells: Array  # (cells, features)
    of_bands: Array  # (bands, features)
    of_knots: Array  # (KNOTS, features); the first is the logarithm of the brightness
    of_plane: Array  # (1, features); the first is the logarithm of the variance in the patches
    log_energies: Array  # (cells, bands)
    roughness: Array  # (cells, 1): the logarithm of the fine bands' energy over their usual one
    log_brightness: Array  # (cells, 1)
    places: Array  # (cells, 1): the brightness, counted in knots


def knots_of(cells: Cells) -> Array:
    """Brightnesses from the darkest pixel to the brightest, closest where most cells are."""
    low, middle, high = np.quantile(cells.brightness, [0.1, 0.5, 0.9])
    width = (high - low) / 2 + 1  # the noise's own size is about 1
    ends = np.array([cells.darkest.min() - 0.1, cells.brightest.max() + 0.1])
    first, last = np.arcsinh((ends - middle) / width)
    return middle + width * np.sinh(np.linspace(first, last, KNOTS))


def typical_energy(cells: Cells, plane: int, ndim: int) -> float:
    return max(float(np.median(areas_for(ndim) @ cells.energies[plane])), 1e-20)


def features_of(
    cells: Cells, plane: int, ndim: int, white_sigma: float, steepness: float | None
) -> Features:
    """Of one of the cells' planes, whose patches gave that σ and that steepness.

    The factors, and the −3, only bring a feature near ±1. Any change here needs a new training.
    """
    typical, of_first = (typical_energy(cells, each, ndim) for each in (plane, 0))
    logs = np.log(cells.energies[plane] / typical + _LEAST_ENERGY)
    logs_of_first = np.log(cells.energies[0] / of_first + _LEAST_ENERGY)
    quantiles = np.quantile(np.sort(logs), [0.1, 0.5, 0.9], axis=1)  # sorting first is quicker
    excess, level_means = logs - quantiles[1][:, None], _level_means(ndim)
    roughness = level_means[:2].mean(axis=0) @ excess
    tails = 10 * (cells.tails[plane] - 2 / np.pi)

    knots, middle = knots_of(cells), np.median(cells.brightness)
    places = np.interp(cells.brightness, knots, np.arange(KNOTS))
    log_knots = np.log((knots - knots[0]) / (middle - knots[0]) + 0.1)
    log_brightness = np.interp(cells.brightness, knots, log_knots)
    darker = np.mean(cells.brightness < knots[:, None], axis=1)

    of_cells = [
        *level_means @ logs,
        *_level_statistics(excess, ndim),
        *level_means @ (logs_of_first - logs_of_first.mean(axis=1, keepdims=True)),
        *level_means @ tails,
        2 * cells.skewness[plane],
        np.log1p((cells.brightest - cells.darkest) / np.sqrt(of_first)),
        log_brightness,
        _ranks(cells.brightness),
        _ranks(roughness),
        4 * cells.masked,
    ]
    levels, low = levels_for(ndim), quantiles[0]
    of_bands = [
        *np.equal.outer(np.arange(_LEVELS + 1), levels.clip(max=_LEVELS)),
        np.count_nonzero(design_for(ndim).direction.round(6), axis=1) == 1,  # along an axis
        low - level_means[levels.clip(max=_LEVELS - 1)] @ low,
        *quantiles[1:] - low,
        *_same_direction(ndim) @ low - low,  # stripes show in one direction at all levels
        tails.mean(axis=1),
    ]
    of_plane = [
        np.log(white_sigma**2 / typical + _LEAST_ENERGY),
        2 * np.log(steepness or 1),
        steepness is None,
        ndim == 3,
        len(cells.energies) > 1,
        plane > 0,
        np.log(typical / of_first),
        np.log(min(len(places), MOST_CELLS) / MOST_CELLS),
        np.log((knots[-1] - knots[0]) / np.sqrt(of_first)) - 3,
        *_level_statistics(low, ndim),
        *_level_statistics(quantiles[1], ndim),
    ]
    of_knots = [log_knots, 2 * darker - 1, np.linspace(-1, 1, KNOTS)]
    of_each_cell = logs, [roughness], [log_brightness], [places]
    as_rows = of_cells, of_bands, of_knots, np.c_[of_plane], *of_each_cell
    return Features._make(np.array(each, SINGLE).T for each in as_rows)


def _ranks(values: Array) -> Array:
    """From −1 for the least to 1 for the greatest."""
    return 2 * np.searchsorted(np.sort(values), values) / len(values) - 1


def _level_statistics(values: Array, ndim: int) -> list[Array]:
    """The mean over each level's bands, their spread, and how far the greatest stands out."""
    statistics = []
    for bands in (values[members > 0] for members in _level_means(ndim)):
        statistics += [bands.mean(0), bands.std(0), bands.max(0) - bands.mean(0)]
    return statistics


@cache
def _level_means(ndim: int) -> Array:
    """Weights (levels, bands) that take the mean of each level."""
    members = np.equal.outer(np.arange(_LEVELS), levels_for(ndim).clip(max=_LEVELS - 1))
    return (members / members.sum(axis=1, keepdims=True)).astype(SINGLE)


@cache
def _same_direction(ndim: int) -> Array:
    """Weights (levels, bands, bands) on those bands of a level that point as a given band does."""
    directions = design_for(ndim).direction
    directions = directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-9)
    closeness = np.exp(60 * (directions @ directions.T) ** 2)  # falls to 1/e at 7°
    weights = closeness * _level_means(ndim)[:, None]
    return weights / weights.sum(axis=2, keepdims=True)
