"""Removing each kind of noise from channels in one way: by mixing them to planes of unit noise."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._kernels.restore.curve import squared_curve
from ..._runtime.job import Job
from ..._runtime.threads import run_all, useful_workers
from ..._runtime.types import SINGLE, Array
from ..bridging import bridge
from ..noise.cells import local_brightness
from ..noise.channel import Channel, weighted_sum
from ..noise.mixing import plane_sigmas, rotation_of
from ..noise.model import ModelFields, NoiseModel, family_means, fields_of, sigmas_of
from ..noise.patches import TooFewPixelsError, sample_patches
from ..noise.photons import Noise
from ..noise.spectrum import areas_for
from .blocks import Block, blocks_of
from .passes import PlaneNoise, denoised
from .recipes import recipe_for

_NEGLIGIBLE = 1e-3  # a mixed plane's noise, as a share of a channel's
_MOST_SIGMA = 1e4  # of a map, over its median; more would change nothing, but spoil its means

# From a block's place and its channels in σ, to a factor on each plane's variance at each pixel.
Variances = Callable[[tuple[slice, ...], list[Array]], list[Array | None]]


class Group(NamedTuple):
    """Channels with data at the same pixels. Only such can help each other."""

    originals: Array  # (channels, *plane), which stay as they are
    results: Array  # copies of them, which lose their noise
    sigmas: Array | None  # a number or a map for each channel
    mask: Array | None
    job: Job

    def channels(self, estimates: Array) -> list[Channel]:
        """In units of the given σ, or of its map's median; of the estimates if none was given."""
        sigmas = estimates if self.sigmas is None else self.sigmas
        if sigmas.ndim > 1:
            sigmas = np.array([_typical(each, self.mask) for each in sigmas])
        return [Channel(*pair, self.mask) for pair in zip(self.originals, sigmas, strict=True)]


class Mix(NamedTuple):
    """What is taken from the channels along one row of the rotation does not show along another."""

    rotation: Array  # (planes, channels), orthonormal
    sigmas: Array  # the noise's root mean square in each plane
    densities: Array | None  # (planes, bands), whose mean, weighted by the bands' areas, is 1
    variances: Variances | None


def remove_white(group: Group, noises: list[Noise], *, are_counts: bool) -> None:
    """Of the σ that the group was given, or else these noises."""
    if group.results.shape[-1] == 1 < group.results.shape[-2]:  # the kernels are quick along rows
        arrays: tuple[Any, ...] = group[:-1]
        group = Group._make([*(a.mT if np.ndim(a) > 1 else a for a in arrays), group.job])
    results, mask = group.results, group.mask
    counted = [(plane, noise) for plane, noise in zip(results, noises, strict=False) if noise.gain]
    for plane, noise in counted:
        if mask is not None:
            plane[mask] = noise.zero
        noise.stabilise(plane)
    if counted:
        group = group._replace(originals=results.copy())
    channels = group.channels(np.array([1.0 if noise.gain else noise.sigma for noise in noises]))
    rotation, patches = _picture_rotation(channels, mask)
    sigmas = np.array([float(channel.is_noisy) for channel in channels])
    if patches is not None:
        sigmas *= plane_sigmas(patches, rotation, is_given=are_counts or group.sigmas is not None)
    _remove(group, channels, Mix(rotation, sigmas, None, _from_maps(group, channels, rotation)))
    for plane, noise in counted:
        noise.restore(plane)


def remove_modelled(group: Group, model: NoiseModel) -> None:
    """A σ that the group was given rescales the model, and a map replaces its curve."""
    noise, model_sigmas = fields_of(model), sigmas_of(model)
    channels = in_sigmas = group.channels(model_sigmas)
    # Each channel's unit over its σ. Where the model found no noise, it is 1 and the noise white.
    is_found, areas = model_sigmas > 0, areas_for(noise.ndim)
    units = np.where(is_found, noise.units, 1) / np.where(is_found, model_sigmas, 1)
    has_noise = noise.rotation**2 @ is_found > 0
    source_densities = np.where(has_noise[:, None], noise.densities, 1)
    if np.count_nonzero(noise.rotation) == len(channels):
        # The channels' noises are unrelated, so the picture decides how they are best mixed.
        source_densities *= units[:, None] ** 2
        rotation = _picture_rotation(channels, group.mask)[0]
    else:  # the model's sources are the planes, and it mixes channels that are in its own units
        pairs = zip(channels, units, strict=True)
        channels = [Channel(c.plane, c.sigma * unit, group.mask) for c, unit in pairs]
        rotation = noise.rotation
    shares = (rotation @ noise.rotation.T) ** 2  # of each source in each plane
    shares[shares < 1e-20] = 0
    densities = shares @ source_densities
    powers = np.maximum(densities @ areas, 1e-30)
    variance_shares = shares * (source_densities @ areas) / powers[:, None]
    by_maps = _from_maps(group, in_sigmas, rotation)
    variances = by_maps or _from_brightness(noise, channels, variance_shares)
    sigmas = np.sqrt(powers) * (rotation**2 @ [channel.is_noisy for channel in channels] > 0)
    _remove(group, channels, Mix(rotation, sigmas, densities / powers[:, None], variances))


def _remove(group: Group, channels: list[Channel], mix: Mix) -> None:
    """Take the noise of the channels, which stay as they are, from copies of them."""
    results, mask, job = group.results, group.mask, group.job
    shape, rows = results[0].shape, np.flatnonzero(mix.sigmas > _NEGLIGIBLE)
    blocks = [block for block in blocks_of(shape) if mask is None or not mask[block.inner].all()]
    tick = job.ticker(len(blocks) * len(rows))
    # An image's blocks are small enough for each thread to take its own, up to a quarter of them.
    workers = useful_workers(job.workers, 2 * math.prod(shape))
    side_by_side = min(workers, len(blocks), max(len(blocks) // 4, 2)) if len(shape) == 2 else 1

    def work(block: Block) -> None:
        scaled = [channel.in_sigmas(channel.plane[block.outer]) for channel in channels]
        if mask is not None and mask[block.outer].any():
            for each in scaled:
                bridge(each, mask[block.outer])
        variances = mix.variances(block.outer, scaled) if mix.variances else [None] * len(scaled)
        found = []
        for row in rows:
            mixed = weighted_sum(mix.rotation[row] / mix.sigmas[row], scaled)
            densities = None if mix.densities is None else mix.densities[row]
            recipe, noise = recipe_for(len(shape), densities), PlaneNoise(densities, variances[row])
            rest = denoised(mixed, recipe, workers // side_by_side, noise)
            found.append(mixed[block.kept] - rest[block.kept])
            tick()
        for channel, result, column in zip(channels, results, mix.rotation.T, strict=True):
            if column[rows].any():
                in_sigmas = weighted_sum((column * mix.sigmas)[rows], found)
                result[block.inner] -= np.multiply(in_sigmas, channel.sigma, dtype=result.dtype)

    run_all(work, blocks if len(rows) else [], side_by_side)


def _picture_rotation(channels: list[Channel], mask: Array | None) -> tuple[Array, Array | None]:
    """The principal components of the channels, each in units of its σ; and any patches used."""
    if len(channels) == 1:
        return np.eye(1), None
    try:
        patches = sample_patches([channel.plane for channel in channels], mask)
    except TooFewPixelsError:
        return np.eye(len(channels)), None
    for each, channel in zip(patches, channels, strict=True):
        each[...] = channel.in_sigmas(each)
    return rotation_of(patches), patches


def _from_maps(group: Group, channels: list[Channel], rotation: Array) -> Variances | None:
    """By the group's maps of σ, if it has any."""
    if (maps := group.sigmas) is None or maps.ndim == 1:
        return None

    def variances(block: tuple[slice, ...], _scaled: list[Array]) -> list[Array | None]:
        squares = []
        for sigmas, channel in zip(maps, channels, strict=True):
            with np.errstate(invalid="ignore", over="ignore"):  # under the mask
                relative = np.minimum(sigmas[block] / (channel.sigma or 1.0), _MOST_SIGMA)
                squares.append(np.square(relative, dtype=SINGLE, order="C"))
            if group.mask is not None:
                bridge(squares[-1], group.mask[block])
        return [weighted_sum(row**2, squares) for row in rotation]

    return variances


def _from_brightness(
    noise: ModelFields, channels: list[Channel], shares: Array
) -> Variances | None:
    """`shares` are those of the model's sources in each plane's variance."""
    if not np.ptp(noise.factors, axis=1).any():
        return None
    per_unit = family_means(noise.rotation) / np.where(noise.units > 0, noise.units, np.inf)
    offsets = per_unit @ [channel.centre for channel in channels]
    per_sigma = per_unit * [channel.sigma for channel in channels]
    knots = noise.brightness - offsets[:, None]
    # The sources of a family share their brightness.
    weights, families = np.unique(per_sigma, axis=0, return_inverse=True)

    def variances(_block: tuple[slice, ...], scaled: list[Array]) -> list[Array | None]:
        lights = [local_brightness(weighted_sum(row, scaled)) for row in weights]
        each, rows = np.empty((len(knots), *lights[0].shape), SINGLE), (-1, lights[0].shape[-1])
        for family, x, y, out in zip(families.ravel(), knots, noise.factors, each, strict=True):
            squared_curve(lights[family].reshape(rows), x, y, out.reshape(rows))
        return [weighted_sum(row, list(each)) for row in shares]

    return variances


def _typical(sigmas: Array, mask: Array | None) -> float:
    """A median, since some people mark a bad pixel with a huge σ."""
    values = sigmas[sigmas > 0 if mask is None else (sigmas > 0) & ~mask]
    some = values[:: len(values) // 10_000 + 1].astype(float)
    return float(np.quantile(some, 0.5, method="lower")) if len(some) else 0.0
