"""Fitting a model of the noise to channels that have data at the same pixels."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from ..._runtime.types import Array
from ..inputs import are_alike
from .cells import SIDE, Cells, measure_cells
from .channel import Channel, Family, weighted_sum
from .features import features_of, knots_of, typical_energy
from .mixing import noise_rotation
from .model import KNOTS, NoiseModel, family_means, fields_of
from .network import Network, interpolation
from .patches import FEWEST_PIXELS, TooFewPixelsError, sample_patches
from .photons import sparse_counts, white_sigma
from .spectrum import areas_for, levels_for
from .white import steepness_of

FEWEST_CELLS = 4
_FLATTEST = 0.3  # the share of a picture's patches that show how its channels share their noise
_CORRELATED = 1.85  # the steepness between those of white noise and of a camera's
# Where noise is only such a share of even the flattest cells, texture hides it everywhere. Little
# can then be gained and much lost, so its variance is taken lower, by up to this factor.
_HIDDEN, _CAUTION = np.array([0.07, 0.2]), 0.6
_EMPTY = 3  # a picture gives some band over so many times the energy of its noise
_FOR_A_HINT = 2_000  # patches
_UNIFORM = 1.1  # the ratio of σ up to which a curve gains nothing, and only costs time


class SourceNoise(NamedTuple):
    """The noise of one source, as a `NoiseModel` holds it."""

    densities: Array
    brightness: Array = np.zeros(KNOTS)
    factors: Array = np.ones(KNOTS)


def fit_planes(
    planes: Array, clean: Array | None, mask: Array | None, workers: int | None, quick: bool = False
) -> NoiseModel:
    """With `clean`, the planes hold the noise alone, and `clean` tells the brightness."""
    known = planes[0].size if mask is None else planes[0].size - np.count_nonzero(mask)
    if 0 < known < FEWEST_PIXELS:
        raise _too_few(f"{FEWEST_PIXELS:,} pixels with data, and there are {known:,}")
    ndim, count = planes.ndim - 1, len(planes)
    if known and count > 1 and clean is None and are_alike(planes, mask):  # grey saved as RGB
        return _for_copies(fit_planes(planes[:1], None, mask, workers, quick), count)
    units, rotation = np.zeros(count), np.eye(count)
    sources = [SourceNoise(np.zeros(len(levels_for(ndim))))] * count
    for family in families_of(planes, mask, is_noise=clean is not None) if known else []:
        members = family.members
        units[members] = [channel.sigma for channel in family.channels]
        rotation[np.ix_(members, members)] = family.rotation
        truth = None if clean is None else clean[members]
        cells = measure_cells(family, truth, mask, workers, quick)
        for plane, patches in enumerate(family.patches):
            if clean is not None and len(cells.indices):
                sources[members[plane]] = _measured(cells, plane, ndim)
            else:
                sources[members[plane]] = _estimated(cells, plane, patches)
    return NoiseModel(ndim, count, units, rotation, *map(np.array, zip(*sources, strict=True)))


def _for_copies(model: NoiseModel, count: int) -> NoiseModel:
    """Copies of a channel have all their noise in one source, their mean."""
    one = fields_of(model)
    units, rotation = one.units.repeat(count), scipy.linalg.helmert(count, full=True)
    curves = (each.repeat(count, axis=0) for each in (one.brightness, one.factors))
    densities = count * np.eye(count, 1) * one.densities
    return NoiseModel(one.ndim, count, units, rotation, densities, *curves)


def families_of(planes: Array, mask: Array | None, *, is_noise: bool) -> list[Family]:
    """A channel without noise is in none."""
    patches = sample_patches(list(planes), mask)
    units, rotation = noise_rotation(patches, share=1 if is_noise else _FLATTEST)
    channels = [Channel(plane, unit, mask) for plane, unit in zip(planes, units, strict=True)]
    scaled = [channel.in_sigmas(each) for channel, each in zip(channels, patches, strict=True)]
    families = []
    for members in map(np.flatnonzero, np.unique(family_means(rotation), axis=0)):
        if all(channels[i].is_noisy for i in members):
            mix = rotation[np.ix_(members, members)]
            sources = [weighted_sum(row, scaled) for row in rotation[members]]
            families.append(Family(members, [channels[i] for i in members], mix, sources))
    return families


def _estimated(cells: Cells, plane: int, patches: Array) -> SourceNoise:
    """The noise under a picture."""
    ndim, steepness = patches.ndim - 1, steepness_of(patches)
    is_steep = (steepness or 1) > _CORRELATED
    is_rough = is_steep and plane > 0  # for a colour difference, σ is then only a slight hint
    sigma = white_sigma(patches[..., :: 1 + is_rough * patches.shape[-1] // _FOR_A_HINT])
    is_correlated = sigma > 0 if steepness is None else is_steep
    if is_correlated and len(cells.indices) < FEWEST_CELLS:
        raise _too_few(f"{FEWEST_CELLS} whole cells of {SIDE[ndim]} pixels a side that hold noise")
    white = SourceNoise(np.full(len(levels_for(ndim)), sigma**2))
    if len(cells.indices) < FEWEST_CELLS or not (sigma or is_correlated):  # tiny, or a drawing
        return white
    estimate = Network()(features_of(cells, plane, ndim, sigma, steepness))
    densities = typical_energy(cells, plane, ndim) * np.exp(estimate.log_densities[:, 0])
    if 2 * densities.max() < sigma**2 and sparse_counts(patches):  # lone photons passed for stars
        return white
    energies = cells.energies[plane]
    if (energies.mean(axis=1) < _EMPTY * densities).all():  # no picture, so measure the noise
        noise = _measured(cells._replace(energies=energies[None]), 0, ndim)
        if estimate.white > 0:
            noise.densities[:] = areas_for(ndim) @ noise.densities
        return noise
    flattest = np.quantile(areas_for(ndim) @ energies, 0.1)
    densities *= np.interp(areas_for(ndim) @ densities, _HIDDEN * flattest, [_CAUTION, 1])
    return _with_curve(densities, np.exp(estimate.log_curve[:, 0]), cells)


def _measured(cells: Cells, plane: int, ndim: int) -> SourceNoise:
    """The noise of cells that hold nothing else. All planes share one curve."""
    powers = areas_for(ndim) @ cells.energies.sum(axis=0, dtype=float)
    powers /= powers.mean()
    places = np.interp(cells.brightness, knots_of(cells), np.arange(KNOTS))
    weights = interpolation(places[:, None]) + 1e-4 / len(places)
    curve = powers @ weights / weights.sum(axis=0)
    return _with_curve(cells.energies[plane].mean(axis=1), curve, cells)


def _with_curve(densities: Array, variances: Array, cells: Cells) -> SourceNoise:
    """In a model, the square of the curve has a mean of 1 over the cells."""
    knots, factors = knots_of(cells), np.sqrt(variances)
    mean = np.mean(np.interp(cells.brightness, knots, factors) ** 2)
    if factors.max() < _UNIFORM * factors.min():
        return SourceNoise(densities * mean)
    return SourceNoise(densities * mean, knots, factors / np.sqrt(mean))


def _too_few(needed: str) -> TooFewPixelsError:
    return TooFewPixelsError(
        f"fitting the noise needs at least {needed}; fit a model to a larger image of the same "
        "kind, or take the noise as white"
    )
