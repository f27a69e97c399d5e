"""Fitting a model of the noise to channels that have data at the same pixels."""

import numpy as np

from ..._runtime.types import SINGLE, Array
from ..inputs import Bridge
from . import flat
from .cells import Cells, band_energies, cell_means, drawn_cells, tiles_of
from .channel import Channel, weighted_sum
from .flat import Curve, hidden_noise, known_noise, processed_noise, stripes_in
from .mixing import MOST_MIXED_PATCHES, noise_rotation
from .model import KNOTS, NoiseModel, family_means
from .patches import PATCHES, TooFewPixelsError, sample_patches
from .photons import white_sigma
from .spectrum import levels_for
from .white import step_of
from .whiteness import CORRELATED, is_striped, steepness_of

FEWEST_PIXELS = 1024
_FEWEST_CELLS = 4
_MOST_MASKED = 0.7  # of a cell
_LEVEL = Curve(np.zeros(KNOTS), np.ones(KNOTS))
_GREY = 1e-6  # the share of the energy in further planes up to which the channels are copies


def fit_planes(
    planes: Array, clean: Array | None, mask: Array | None, bridge: Bridge, workers: int | None
) -> NoiseModel:
    """With `clean`, the planes hold the noise alone, and `clean` tells the brightness."""
    known = planes[0].size if mask is None else planes[0].size - np.count_nonzero(mask)
    if known < FEWEST_PIXELS:
        raise TooFewPixelsError(
            f"fitting the noise needs at least {FEWEST_PIXELS:,} pixels with data, got {known:,}; "
            "fit a model to a larger image of the same kind, or give sigma"
        )
    patches = sample_patches(list(planes), mask, min(PATCHES, MOST_MIXED_PATCHES // len(planes)))
    units, rotation = noise_rotation(patches, share=0.3 if clean is None else 1)
    channels = [Channel(plane, unit, mask) for plane, unit in zip(planes, units, strict=True)]
    units = np.array([channel.sigma if channel.is_noisy else 0 for channel in channels])
    for each, channel in zip(patches, channels, strict=True):
        each[...] = channel.in_sigmas(each)

    ndim, families = planes.ndim - 1, family_means(rotation)
    densities = np.zeros((len(planes), len(levels_for(ndim))))
    curves = np.array([_LEVEL] * len(planes))
    for weights in np.unique(families[families @ units > 0], axis=0):
        rows, members = (families == weights).all(axis=1), np.flatnonzero(weights)
        family, mix = [channels[i] for i in members], rotation[np.ix_(rows, members)]
        truth = None if clean is None else [clean[i] for i in members]
        cells = _cells(family, mix, truth, mask, bridge, workers)
        if clean is not None and len(cells.brightness) >= _FEWEST_CELLS:
            densities[rows], curves[rows] = known_noise(cells, ndim)
        else:
            centre = float(np.mean([channel.centre / channel.sigma for channel in family]))
            striped = is_striped(family[0].plane, mask)
            densities[rows], curves[rows] = _under_a_picture(
                cells, patches[members], mix, centre, striped
            )
    return NoiseModel(ndim, len(planes), units, rotation, densities, curves[:, 0], curves[:, 1])


def _cells(
    channels: list[Channel],
    rotation: Array,
    clean: list[Array] | None,
    mask: Array | None,
    bridge: Bridge,
    workers: int | None,
) -> Cells:
    """Those that hold noise, and few masked pixels."""
    energies, brightness, masked = [], [], []
    for tile in tiles_of(channels[0].plane.shape, mask):
        scaled = [channel.in_sigmas(channel.plane[tile]) for channel in channels]
        is_drawn = drawn_cells(
            np.nan_to_num(weighted_sum(rotation[0], scaled)), None if mask is None else mask[tile]
        )
        share = np.zeros(is_drawn.shape, SINGLE) if mask is None else cell_means(mask[tile])
        usable = (~is_drawn & (share <= _MOST_MASKED)).ravel()
        if not usable.any():
            continue
        if mask is not None:
            for each in scaled:
                bridge(each, mask[tile])
        found = [band_energies(weighted_sum(row, scaled), workers) for row in rotation]
        energies.append(np.compress(usable, found, axis=2) / (1 - share.ravel()[usable]))
        if clean is None:
            pairs = zip(scaled, channels, strict=True)
            means = [cell_means(each).astype(float) + c.centre / c.sigma for each, c in pairs]
        else:
            known = True if mask is None else ~mask[tile]
            means = [
                cell_means(np.where(known, each[tile], 0)) / c.sigma / np.maximum(1 - share, 0.01)
                for each, c in zip(clean, channels, strict=True)
            ]
        brightness.append(np.mean(means, axis=0).ravel()[usable])
        masked.append(share.ravel()[usable])
    if not energies:
        return Cells(np.empty((len(rotation), 0, 0)), np.empty(0))
    shares = np.concatenate(masked)
    kept = shares <= np.median(shares) + 0.05
    all_energies = np.concatenate(energies, axis=2)[..., kept].astype(float)
    return Cells(all_energies, np.concatenate(brightness)[kept])


def _under_a_picture(
    cells: Cells, patches: Array, rotation: Array, centre: float, striped: bool
) -> tuple[Array, Curve]:
    """Texture passes for correlated noise, so noise that looks white is taken to be just that."""
    ndim, curve = patches.ndim - 2, _LEVEL
    sources = [weighted_sum(row, list(patches)) for row in rotation]
    shapes = np.ones((len(sources), len(levels_for(ndim))))
    if len(cells.brightness) >= _FEWEST_CELLS:
        if steepness_of(sources[0]) > CORRELATED:
            if cells.energies[1:].sum() <= _GREY * cells.energies[0].sum():
                return hidden_noise(cells, ndim, flat.PLAIN)
            return processed_noise(
                cells, ndim, np.abs(rotation[0]) @ list(map(_grey_level, patches))
            )
        densities, curve = hidden_noise(cells, ndim, flat.WHITE, is_white=True)
        shapes += [stripes_in(each, ndim, are_sure=striped) for each in densities]
    brightness = patches.reshape(-1, patches.shape[-1]).mean(axis=0) + centre
    factors = np.sqrt(curve.variance_at(brightness))
    sigmas = np.array([white_sigma(source / factors) for source in sources])
    return sigmas[:, None] ** 2 * shapes, curve


def _grey_level(patches: Array) -> float:
    """The step of an 8-bit picture, or what it would be."""
    some = patches.reshape(-1, patches.shape[-1])[[0, -1]]  # corners that transposing keeps
    return max(step_of(some), float(np.ptp(np.quantile(some[0], [0.01, 0.99]))) / 255)
