"""From each kind of noise to the one way in which it is removed: mixed planes of unit noise."""

from typing import Any, NamedTuple

import numpy as np

from .._runtime.types import SINGLE, Array
from .bridging import bridge
from .inputs import Job
from .noise.cells import local_brightness
from .noise.channel import Channel, weighted_sum
from .noise.mixing import plane_sigmas, rotation_of
from .noise.model import ModelFields, NoiseModel, family_means, fields_of, sigmas_of
from .noise.patches import TooFewPixelsError, sample_patches
from .noise.photons import Noise
from .noise.spectrum import areas_for
from .shrinking.channels import Mix, Variances, remove_noise

_MOST_SIGMA = 1e4  # of a map, over its median; more would change nothing, but spoil its means


class Group(NamedTuple):
    """Channels with data at the same pixels. Only such can help each other."""

    originals: Array  # (channels, *plane), which stay as they are
    results: Array  # copies of them, which lose their noise
    sigmas: Array | None  # a number or a map for each channel
    mask: Array | None
    job: Job

    def channels(self, estimates: Array) -> list[Channel]:
        """In units of the σ that was given, or else of these."""
        sigmas = estimates if self.sigmas is None else self.sigmas
        if sigmas.ndim > 1:
            sigmas = np.array([_typical(each, self.mask) for each in sigmas])
        return [Channel(*pair, self.mask) for pair in zip(self.originals, sigmas, strict=True)]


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
    mix = Mix(rotation, sigmas, None, _from_maps(group, rotation))
    remove_noise(channels, results, mix, mask, group.job)
    for plane, noise in counted:
        noise.restore(plane)


def remove_modelled(group: Group, model: NoiseModel) -> None:
    """A σ that the group was given rescales the model, and a map replaces its curve."""
    noise = fields_of(model)
    own = sigmas_of(model)
    channels = group.channels(own)
    # The model's units, rescaled as its σ is. A channel in which it found nothing has white noise.
    is_found, areas = own > 0, areas_for(noise.ndim)
    units = np.where(is_found, noise.units, 1) / np.where(is_found, own, 1)
    has_noise = noise.rotation**2 @ is_found > 0
    source_densities = np.where(has_noise[:, None], noise.densities, 1)
    if np.count_nonzero(noise.rotation) == len(channels):
        # The channels' noises are unrelated, so the picture decides how they are best mixed.
        source_densities *= units[:, None] ** 2
        rotation = _picture_rotation(channels, group.mask)[0]
    else:
        pairs = zip(channels, units, strict=True)
        channels = [Channel(c.plane, c.sigma * unit, group.mask) for c, unit in pairs]
        rotation = noise.rotation
    shares = (rotation @ noise.rotation.T) ** 2  # of each source in each plane
    shares[shares < 1e-20] = 0
    densities = shares @ source_densities
    powers = np.maximum(densities @ areas, 1e-30)
    variance_shares = shares * (source_densities @ areas) / powers[:, None]
    variances = _from_maps(group, rotation) or _from_brightness(noise, channels, variance_shares)
    sigmas = np.sqrt(powers) * (rotation**2 @ [channel.is_noisy for channel in channels] > 0)
    mix = Mix(rotation, sigmas, densities / powers[:, None], variances)
    remove_noise(channels, group.results, mix, group.mask, group.job)


def _picture_rotation(channels: list[Channel], mask: Array | None) -> tuple[Array, Array | None]:
    """Each channel is in units of its σ, so that an orthonormal mix of them has unit noise too."""
    if len(channels) == 1:
        return np.eye(1), None
    try:
        patches = sample_patches([channel.plane for channel in channels], mask)
    except TooFewPixelsError:
        return np.eye(len(channels)), None
    for each, channel in zip(patches, channels, strict=True):
        each[...] = channel.in_sigmas(each)
    return rotation_of(patches), patches


def _from_maps(group: Group, rotation: Array) -> Variances | None:
    if (maps := group.sigmas) is None or maps.ndim == 1:
        return None
    channels = group.channels(maps)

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
    means, families = np.unique(per_sigma, axis=0, return_inverse=True)

    def variances(_block: tuple[slice, ...], scaled: list[Array]) -> list[Array | None]:
        lights = [local_brightness(weighted_sum(row, scaled)) for row in means]
        each = [
            np.square(np.interp(lights[family], x, y), dtype=SINGLE)
            for family, x, y in zip(families.ravel(), knots, noise.factors, strict=True)
        ]
        return [weighted_sum(row, each) for row in shares]

    return variances


def _typical(sigmas: Array, mask: Array | None) -> float:
    """A median, since some people mark a bad pixel with a huge σ."""
    values = sigmas[sigmas > 0 if mask is None else (sigmas > 0) & ~mask]
    some = values[:: len(values) // 10_000 + 1].astype(float)
    return float(np.quantile(some, 0.5, method="lower")) if len(some) else 0.0
