"""Telling the noise from the picture, in the cells that hold the least of the picture.

All is done on the logarithms of energies. A *curve* is that of the variance against brightness.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy.special

from ..._runtime.types import Array
from .cells import Cells
from .model import KNOTS
from .spectrum import areas_for, design_for, levels_for

_FEWEST_IN_A_BIN = 8
_BY_CHANCE = 0.8  # the range of the roughness of nine in ten cells of pure noise, at most
_STRIPED = 2.4  # the excess of a finest band that a picture's own stripes hardly reach
_TINY = 1e-12


class Correction(NamedTuple):
    """Coarse bands hold picture even in flat cells, while a noise's spectrum levels out."""

    rises: tuple[float, float, float]  # the most that a density grows, into levels 2, 3 and 4
    momentum: float  # the power of the last rise by which the next may be larger
    # Then, for levels 0, 1, and from 2 on: a factor, and a power of the flat cells' energy over
    # the usual, which is small in a band that the picture fills.
    factors: tuple[float, float, float]
    doubts: tuple[float, float, float]


class Fitting(NamedTuple):
    """benchmarks/tuning.py searches the floats, and leaves whole numbers as they are."""

    preference: float  # for the bands in which the picture adds little to the noise
    leak: float  # of a cell's excess in the coarse bands, into the fine ones
    distrust: float  # of a cell, for each unit of that excess
    stiffness: float  # of the curve, in cells
    gate: float  # a curve that spreads less than this, over the cells' scatter, is texture
    coarse_share: float  # of the coarse bands in a cell's roughness
    margin: float  # by which a cell may be rougher than the flattest, and still count
    softness: float  # of that bound
    unevenness: float  # a factor on all densities, for each unit by which the flattest cells differ
    lead: Correction  # of the first plane
    further: Correction  # of a family's others, such as colour differences
    reach: float = 0  # the most variance that this may find beyond `PLAIN`, in grey levels squared


_CAREFUL = Correction((2.2, 0.67, 0.85), 0.26, (1, 1, 1), (0.45, 0.03, 0.02))
PLAIN = Fitting(1.5, 0.34, 1.8, 2.3, 3, 0.19, 0.12, 0.04, 0.83, _CAREFUL, _CAREFUL)
# For white noise, only the curve and any stripes are wanted.
WHITE = Fitting(2, 0.45, 1.5, 2, 0.9, 0.4, 0.3, 0.06, 1, _CAREFUL, _CAREFUL)
# Noise that channels share went through a camera's processing, which quietens the flattest cells.
# Its factors are kept well below the best for cameras, which would blur sharper pictures.
_LUMA = Correction((1.8, 1.1, 1.5), 0.35, (2.0, 2.3, 1.2), (0.1, 0.1, 0))
_CHROMA = Correction((16.0, 3.0, 1.0), 0.5, (1.5, 1.5, 1.2), (0, 0, 0))
PROCESSED = Fitting(2.8, 0.35, 1.1, 2, 0.4, 0.75, 0.35, 0.14, 1.2, _LUMA, _CHROMA, reach=16)


class Curve(NamedTuple):
    brightness: Array  # (KNOTS,)
    factors: Array  # on σ

    def variance_at(self, brightness: Array) -> Array:
        return np.square(np.interp(brightness, self.brightness, self.factors))


def known_noise(cells: Cells, ndim: int) -> tuple[Array, Curve]:
    """The densities and the curve of cells that hold nothing but noise."""
    powers = areas_for(ndim) @ cells.energies.sum(axis=0)
    bins = _bins(cells.brightness)
    logs = np.log([powers[each].mean() + _TINY for each in bins])
    chance = np.sqrt(np.mean([powers[each].var() / len(each) for each in bins])) / powers.mean()
    curve = _curve(cells.brightness, bins, logs * _opened(logs.std() / (2 * chance + 0.01)))
    return cells.energies.mean(axis=2), curve


def hidden_noise(
    cells: Cells, ndim: int, fitting: Fitting, *, is_white: bool = False
) -> tuple[Array, Curve]:
    """The same under a picture. The first plane decides which cells are flat.

    The densities of white noise are left as they were measured.
    """
    lead, levels, bins = cells.energies[0] + _TINY, levels_for(ndim), _bins(cells.brightness)
    usual = np.exp(np.log(lead).mean(axis=1))
    overall = np.log(np.sqrt(areas_for(ndim)) @ (lead / usual[:, None]))
    densities = lead[:, overall <= np.quantile(overall, 0.2)].mean(axis=1)
    if is_white:
        densities[:] = densities[levels == 0].mean()

    relative, last = lead / densities[:, None], levels[1]
    weights = areas_for(ndim) * (densities / usual) ** fitting.preference
    fine = np.log(weights @ relative / weights.sum())
    coarse = np.mean([np.log(relative[levels == last - up].mean(axis=0)) for up in (1, 2)], axis=0)
    excess = np.logaddexp(4 * (coarse - fine), 0) / 4
    values, trust = fine - fitting.leak * excess, np.exp(-fitting.distrust * excess)
    logs, evidence = _floor(values, trust, bins, fitting.stiffness)
    curve = _curve(cells.brightness, bins, logs * _opened(evidence / fitting.gate))

    variance = curve.variance_at(cells.brightness)
    roughness = fine + fitting.coarse_share * (coarse - fine) - np.log(variance)
    flattest, flat, roughest = np.quantile(roughness, [0.05, 0.3, 0.95])
    flatness = scipy.special.expit((flattest + fitting.margin - roughness) / fitting.softness)
    found = cells.energies @ (flatness / variance) / flatness.sum() + _TINY
    if is_white:
        return found, curve
    for index, each in enumerate(found):
        correction = fitting.further if index else fitting.lead
        own = np.exp(np.log(cells.energies[index] + _TINY).mean(axis=1)) if index else usual
        each[:] = _corrected(each, own, correction, ndim)
    found *= fitting.unevenness ** min(flat - flattest, 1.5)
    # If the cells differ by no more than chance, there is no picture to allow for.
    picture = _opened((roughest - flattest) / _BY_CHANCE * 3 - 2.5)
    everywhere = np.mean(cells.energies / variance, axis=2) + _TINY
    return found**picture * everywhere ** (1 - picture), curve


def processed_noise(cells: Cells, ndim: int, grey_level: float) -> tuple[Array, Curve]:
    """What a camera leaves of its noise cannot be told from faint texture by its spectrum.

    So the bold fit is held to a few grey levels above the careful one, which bounds the harm.
    """
    densities, curve = hidden_noise(cells, ndim, PROCESSED)
    careful, careful_curve = hidden_noise(cells._replace(energies=cells.energies[:1]), ndim, PLAIN)
    power, careful_power = (areas_for(ndim) @ each[0] for each in (densities, careful))
    allowed = careful_power * careful_curve.variance_at(curve.brightness)
    allowed += PROCESSED.reach * grey_level**2
    held = curve._replace(factors=curve.factors * _held(power * curve.factors**2 / allowed) ** 0.5)
    mean = held.variance_at(cells.brightness).mean()
    densities[0] *= mean
    return densities, held._replace(factors=held.factors / np.sqrt(mean))


def _held(ratios: Array) -> Array:
    """The factor that holds these to 1, softly."""
    factors: Array = np.exp(-np.logaddexp(8 * np.log(ratios), 0) / 8)
    return factors


def stripes_in(densities: Array, ndim: int, *, are_sure: bool) -> Array:
    """What few directions hold beyond the others, in units of white noise: mostly, nothing.

    Stripes are a line in the spectrum, so their density doubles from one level to the next.
    """
    levels, excess = levels_for(ndim), np.zeros_like(densities)
    white = np.median(densities[levels == 0])
    for level in range(levels[0]):
        here = levels == level
        excess[here] = np.maximum(densities[here] - np.median(densities[here]), 0) / white
        if level:
            excess[here] = np.minimum(excess[here], 2.5 * _parents(ndim)[here] @ excess)
    return excess if are_sure else excess * _opened(excess[levels == 0].max() / _STRIPED)


def _bins(brightness: Array) -> list[Array]:
    count = min(max(len(brightness) // _FEWEST_IN_A_BIN, 1), KNOTS - 2)
    return np.array_split(np.argsort(brightness, kind="stable"), count)


def _floor(values: Array, trust: Array, bins: list[Array], stiffness: float) -> tuple[Array, float]:
    """The low values of each bin, smoothed over bins of little trust.

    Also their spread over the scatter within a bin, which texture makes large.
    """
    lows, weights = np.empty(len(bins)), np.array([trust[each].sum() + _TINY for each in bins])
    for index, each in enumerate(bins):
        order = each[np.argsort(values[each])]
        below = np.cumsum(trust[order]) - trust[order] / 2
        lows[index] = np.interp(0.3 * weights[index], below, values[order])
    steps = np.diff(np.eye(len(bins)), axis=0)
    smooth = np.linalg.solve(np.diag(weights) + stiffness * steps.T @ steps, weights * lows)
    smooth -= np.average(smooth, weights=weights)
    ranked = (np.sort(values[each]) for each in bins)
    scatter = np.median([each[len(each) * 6 // 10] - each[len(each) * 3 // 20] for each in ranked])
    return smooth, float(np.sqrt(np.average(smooth**2, weights=weights)) / (scatter + _TINY))


def _opened(evidence: float) -> float:
    """From 0 at an evidence of ½ to 1 at 1½."""
    t = min(max(evidence - 0.5, 0), 1)
    return t * t * (3 - 2 * t)


def _curve(brightness: Array, bins: list[Array], logs: Array) -> Curve:
    """Through the bins' middles, and on to the darkest and the brightest cell."""
    x, y = np.array([brightness[each].mean() for each in bins]), np.exp(logs / 2)
    if len(bins) > 2 and (np.diff(x) > 0).all():
        ends = np.array([brightness.min(), brightness.max()])
        slopes = (y[[2, -3]] - y[[0, -1]]) / (x[[2, -3]] - x[[0, -1]])
        at_ends = y[[0, -1]] * np.clip(1 + slopes * (ends - x[[0, -1]]) / y[[0, -1]], 0.6, 1.6)
        x, y = np.r_[ends[0], x, ends[1]], np.r_[at_ends[0], y, at_ends[1]]
    curve = Curve(*(np.pad(each, (0, KNOTS - len(each)), "edge") for each in (x, y)))
    return curve._replace(factors=curve.factors / np.sqrt(curve.variance_at(brightness).mean()))


def _corrected(densities: Array, usual: Array, correction: Correction, ndim: int) -> Array:
    levels, capped = levels_for(ndim), densities.copy()
    for level, most in zip(range(2, levels[0]), correction.rises, strict=False):
        finer, finest = (np.exp(np.log(capped[levels == level - up]).mean()) for up in (1, 2))
        cap = most * np.clip(finer / finest, 0.5, 50) ** correction.momentum
        here = levels == level
        capped[here] *= _held(capped[here] / (cap * (_parents(ndim)[here] @ capped)))
    capped[0] = capped[levels == levels[1]].mean()
    shares = np.bincount(levels, np.log(densities / usual)) / np.bincount(levels)
    factors, doubts = (np.take(each, levels, mode="clip") for each in correction[2:])
    return capped * factors * np.exp(doubts * shares.clip(max=0)[levels])


@cache
def _parents(ndim: int) -> Array:
    """For each band, weights on those of the next finer level that point the same way."""
    design, levels = design_for(ndim), levels_for(ndim)
    q = design.direction / np.maximum(np.abs(design.direction).max(axis=1, keepdims=True), 0.5)
    parents = np.zeros((len(levels), len(levels)))
    for band in np.flatnonzero((levels > 0) & (levels < levels[0])).tolist():
        centres = list(q.T * 0.8 * 2.0 ** -levels[band])
        overlaps = design.window(band, centres) ** 2 * (levels == levels[band] - 1)
        parents[band] = overlaps / overlaps.sum()
    return parents
