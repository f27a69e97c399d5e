"""Fitting a model of the noise to channels that have data at the same pixels."""

import numpy as np
import scipy.ndimage

from ..._runtime.types import Array
from ..inputs import Bridge
from . import flat
from .cells import SIDE
from .channel import Channel, weighted_sum
from .flat import Curve, hidden_noise, known_noise, processed_noise, stripes_in
from .mixing import MOST_MIXED_PATCHES, noise_rotation
from .model import KNOTS, NoiseModel, family_means
from .patches import PATCHES, TooFewPixelsError, sample_patches
from .photons import white_sigma
from .spectrum import levels_for
from .surveying import Survey, survey
from .white import noise_level, step_of
from .whiteness import CORRELATED, has_smooth_triples, is_striped, steepness_of

FEWEST_PIXELS = 1024
_FEWEST_CELLS = 4
_LEVEL = Curve(np.zeros(KNOTS), np.ones(KNOTS))
_PATCHES_IN_A_GROUP = 750
_LEVEL_UP_TO = 1.15  # the ratio of σ that chance and texture give such groups
_GREY = 1e-6  # the share of the energy in further planes up to which the channels are copies


def fit_planes(
    planes: Array, clean: Array | None, mask: Array | None, bridge: Bridge, workers: int | None
) -> NoiseModel:
    """With `clean`, the planes hold the noise alone, and `clean` tells the brightness."""
    known = planes[0].size if mask is None else planes[0].size - np.count_nonzero(mask)
    ndim, count = planes.ndim - 1, len(planes)
    densities, curves = np.zeros((count, len(levels_for(ndim)))), np.array([_LEVEL] * count)
    if not known:
        return NoiseModel(
            ndim, count, np.zeros(count), np.eye(count), densities, *curves.swapaxes(0, 1)
        )
    if known < FEWEST_PIXELS:
        raise _too_few(f"{FEWEST_PIXELS:,} pixels with data, and there are {known:,}")
    patches = sample_patches(list(planes), mask, min(PATCHES, MOST_MIXED_PATCHES // len(planes)))
    units, rotation = noise_rotation(patches, share=0.3 if clean is None else 1)
    channels = [Channel(plane, unit, mask) for plane, unit in zip(planes, units, strict=True)]
    units = np.array([channel.sigma if channel.is_noisy else 0 for channel in channels])
    for each, channel in zip(patches, channels, strict=True):
        each[...] = channel.in_sigmas(each)

    families = family_means(rotation)
    for weights in np.unique(families[families @ units > 0], axis=0):
        rows, members = (families == weights).all(axis=1), np.flatnonzero(weights)
        family, mix = [channels[i] for i in members], rotation[np.ix_(rows, members)]
        truth = None if clean is None else [clean[i] for i in members]
        found = survey(family, mix, truth, mask, bridge, workers)
        if clean is not None and len(found.cells.brightness):
            densities[rows], curves[rows] = known_noise(found.cells, ndim)
        else:
            centre = float(np.mean([channel.centre / channel.sigma for channel in family]))
            densities[rows], curves[rows] = _under_a_picture(
                found, patches[members], mix, centre, striped=is_striped(family[0].plane, mask)
            )
    return NoiseModel(ndim, count, units, rotation, densities, *curves.swapaxes(0, 1))


def _under_a_picture(
    found: Survey, patches: Array, rotation: Array, centre: float, *, striped: bool
) -> tuple[Array, Curve]:
    """Texture passes for correlated noise, so noise that looks white is taken to be just that."""
    ndim, cells, curve = patches.ndim - 2, found.cells, _LEVEL
    sources = [weighted_sum(row, list(patches)) for row in rotation]
    steepness = steepness_of(sources[0])
    is_correlated = None if steepness is None else steepness > CORRELATED
    if is_correlated is None and found.tile is not None and found.unusable is not None:
        is_correlated = has_smooth_triples(found.tile, found.unusable)
    shapes = np.ones((len(sources), len(levels_for(ndim))))
    if len(cells.brightness) >= _FEWEST_CELLS:
        if is_correlated and cells.energies[1:].sum() <= _GREY * cells.energies[0].sum():
            return hidden_noise(cells, ndim, flat.PLAIN)
        if is_correlated:
            grey_level = float(np.abs(rotation[0]) @ list(map(_grey_level, patches)))
            return processed_noise(cells, ndim, grey_level)
        densities, curve = hidden_noise(cells, ndim, flat.WHITE, is_white=True)
        shapes += [stripes_in(each, ndim, are_sure=striped) for each in densities]
    brightness = patches.reshape(-1, patches.shape[-1]).mean(axis=0) + centre
    if ndim == 3 and np.ptp(curve.factors):
        curve = _curve_of_patches(sources[0], brightness) or curve
    factors = np.sqrt(curve.variance_at(brightness))
    sigmas = np.array([white_sigma(source / factors) for source in sources])
    may_be_correlated = is_correlated or (is_correlated is None and sigmas.any())
    if may_be_correlated and len(cells.brightness) < _FEWEST_CELLS:
        raise _too_few(f"{_FEWEST_CELLS} whole cells of {SIDE[ndim]} pixels a side that hold noise")
    return sigmas[:, None] ** 2 * shapes, curve


def _curve_of_patches(patches: Array, brightness: Array) -> Curve | None:
    """Few of a volume's cells are flat, as each has 512 voxels. Patches tell white noise better."""
    count = min(len(brightness) // _PATCHES_IN_A_GROUP, KNOTS)
    groups = np.array_split(np.argsort(brightness, kind="stable"), max(count, 1))
    points = [(brightness[each].mean(), noise_level(patches[..., each])) for each in groups]
    points = [point for point in points if point[1]]
    if len(points) < 3:
        return None
    means, sigmas = np.pad(points, [(0, KNOTS - len(points)), (0, 0)], "edge").T
    # The group between air and tissue holds nothing but edges, and comes out too high.
    curve = Curve(means, np.minimum(sigmas, scipy.ndimage.median_filter(sigmas, 3, mode="nearest")))
    if curve.factors.max() < _LEVEL_UP_TO * curve.factors.min():
        return _LEVEL
    return curve._replace(factors=curve.factors / np.sqrt(curve.variance_at(brightness).mean()))


def _too_few(needed: str) -> TooFewPixelsError:
    return TooFewPixelsError(
        f"fitting the noise needs at least {needed}; fit a model to a larger image of the same "
        "kind, or take the noise as white"
    )


def _grey_level(patches: Array) -> float:
    """The step of an 8-bit picture, or what it would be."""
    some = patches.reshape(-1, patches.shape[-1])[[0, -1]]  # corners that transposing keeps
    return max(step_of(some), float(np.ptp(np.quantile(some[0], [0.01, 0.99]))) / 255)
