"""Removing noise from images and volumes: from any channels and noise to planes of unit noise."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import SINGLE, Array
from .estimating import PATCHES
from .filling.bridging import bridge
from .inputs import Layout, Progress, checked_image, require_finite_data, share_of
from .noise.mixing import levels_of, rotation_of
from .noise.patches import TooFewPixelsError, sample_patches
from .noise.photons import Noise, fit_photon_noise
from .noise.white import noise_level
from .shrinking.plane import remove_unit_noise

_REACH = 2.0**18  # in σ from the median; further out, single precision rounds the noise away
_NEGLIGIBLE = 1e-3  # a mixed plane's noise, as a share of a channel's
_VALUES_FOR_THE_MEDIAN = 10_000
_MOST_MIXED_PATCHES = 400_000  # of all channels together: 160 MB


@public
def denoise(
    image: ArrayLike,
    sigma: float | ArrayLike | None = None,
    *,
    channel_axis: int | Literal["auto"] | None = "auto",
    noise: Literal["gaussian", "poisson"] = "gaussian",
    mask: ArrayLike | None = None,
    workers: int | None = None,
) -> Array:
    """Remove white noise from an image, a volume or a video by shrinking its shearlet bands.

    Parameters
    ----------
    image : array, shape (height, width) or (depth, height, width), perhaps with a channel axis
    sigma : float or one for each channel, optional
        The noise's standard deviation, in the units of the pixels. By default it is estimated.
    channel_axis : "auto", int or None
        With "auto", a third or fourth axis that is last and has up to 4 entries holds grey, grey
        and alpha, RGB, or RGB and alpha. Alpha is left as it is. An axis that is named has any
        number of channels and no alpha, and None means that there are no channels.
    noise : "gaussian" or "poisson"
        "poisson" is for photon counts of any gain, offset and read-out noise. Their variance is
        fitted to the brightness in each channel, so it takes no `sigma`.
    mask : array of bool, shaped like the image with or without its channels, optional
        True where a pixel holds no data. Such pixels may be NaN, and come back unchanged.
    workers : int, optional
        The most threads to use. By default, one for each core.

    Returns
    -------
    array, shaped like the image
        In the same units, neither rounded nor clipped. It is float32 for a float32 or float16
        image, and float64 for any other.
    """
    return denoise_and_tell(image, sigma, channel_axis, noise, mask, workers)[0]


def denoise_and_tell(
    image: ArrayLike,
    sigma: Any,
    channel_axis: Any,
    noise: str,
    mask: ArrayLike | None,
    workers: int | None,
    progress: Progress | None = None,
) -> tuple[Array, list[Noise]]:
    """The result of `denoise`, and the noise that it took each channel but alpha to have."""
    workers = checks.workers(workers)
    are_counts = checks.choice(noise, "noise", ("gaussian", "poisson")) == "poisson"
    if are_counts and sigma is not None:
        raise ValueError("Poisson noise has no one sigma, and is fitted; leave sigma out")
    array, layout = checked_image(image, channel_axis)
    sigmas = _checked_sigmas(sigma, layout)
    layout.require_room(array.dtype, "denoising")
    masks = layout.masks(mask)[: layout.colours]
    result = np.array(array, checks.working_type(array.dtype), order="C")
    planes = layout.planes(result)[: layout.colours]
    require_finite_data(planes, masks)

    # Channels help each other only if they have data at the same pixels.
    together = all(each is masks[0] for each in masks)
    groups = [slice(None)] if together else [slice(i, i + 1) for i in range(len(planes))]
    noises = []
    for index, group in enumerate(groups):
        given, told = (
            None if sigmas is None else sigmas[group],
            share_of(progress, index, len(groups)),
        )
        noises += _denoise_planes(planes[group], given, are_counts, masks[group][0], workers, told)
    for plane, original, missing in zip(planes, layout.planes(array), masks, strict=False):
        if missing is not None:
            np.copyto(plane, original, where=missing)
    return result, noises


def _checked_sigmas(sigma: Any, layout: Layout) -> Array | None:
    if sigma is None:
        return None
    if np.ndim(sigma) == 0:
        return np.full(layout.colours, checks.positive(sigma, "sigma", or_zero=True))
    if np.shape(sigma) not in ((layout.colours,), (layout.channels,)):
        raise ValueError(
            f"sigma must be a number, or one for each of the {layout.colours} channel(s); got "
            f"shape {np.shape(sigma)}. If the channels are not where they were sought, give "
            "channel_axis"
        )
    return np.array([checks.positive(s, "sigma", or_zero=True) for s in sigma][: layout.colours])


def _denoise_planes(
    planes: Array,
    sigmas: Array | None,
    are_counts: bool,
    mask: Array | None,
    workers: int | None,
    progress: Progress | None,
) -> list[Noise]:
    """In place. Masked pixels are overwritten."""
    if mask is not None:
        if mask.all():
            return [Noise(0.0)] * len(planes)
        for plane in planes:
            plane[mask] = plane.flat[mask.argmin()]  # any known value, in place of NaN
    is_one_sigma = sigmas is None or np.ptp(sigmas) == 0
    if len(planes) > 1 and is_one_sigma and all(np.array_equal(planes[0], p) for p in planes[1:]):
        # Grey saved as RGB takes a third of the time this way, and stays exactly grey.
        sigmas = None if sigmas is None else sigmas[:1]
        noises = _denoise_planes(planes[:1], sigmas, are_counts, mask, workers, progress)
        planes[1:] = planes[0]
        return noises * len(planes)

    if are_counts:
        noises = [fit_photon_noise(plane, mask) for plane in planes]
    elif sigmas is None:
        noises = [Noise(noise_level(sample_patches([p], mask, PATCHES)[0])) for p in planes]
    else:
        noises = [Noise(sigma) for sigma in sigmas]
    for plane, noise in zip(planes, noises, strict=True):
        if noise.gain:
            noise.stabilise(plane)
    levels = [1.0 if noise.gain else noise.sigma for noise in noises]
    _remove_level_noise(planes, levels, are_counts or sigmas is not None, mask, workers, progress)
    for plane, noise in zip(planes, noises, strict=True):
        if noise.gain:
            noise.restore(plane)
    return noises


def _remove_level_noise(
    planes: Array,
    sigmas: list[float],
    is_given: bool,
    mask: Array | None,
    workers: int | None,
    progress: Progress | None,
) -> None:
    """Each channel is divided by its σ, so that an orthonormal mix of them has unit noise too.

    What is taken from the channels along one row of the mix does not show along the others.
    """
    channels = [_Channel(plane, sigma, mask) for plane, sigma in zip(planes, sigmas, strict=True)]
    channels = [channel for channel in channels if channel.is_noisy]
    rotation, levels = _mix(channels, is_given, mask)
    rows = [
        (row, level) for row, level in zip(rotation, levels, strict=True) if level > _NEGLIGIBLE
    ]
    for index, (row, level) in enumerate(rows):
        parts = [(c, float(weight)) for c, weight in zip(channels, row, strict=True) if weight]
        mixed = np.zeros(planes.shape[1:], SINGLE)
        for channel, weight in parts:
            mixed += channel.in_sigmas(channel.plane) * (weight / float(level))
        if mask is not None:
            bridge(mixed, mask)
        mixed -= remove_unit_noise(mixed, workers, share_of(progress, index, len(rows)))
        for channel, weight in parts:
            channel.plane -= np.multiply(mixed, weight * level * channel.sigma, dtype=planes.dtype)


class _Channel:
    def __init__(self, plane: Array, sigma: float, mask: Array | None) -> None:
        low, high, limits = float(plane.min()), float(plane.max()), np.finfo(plane.dtype)
        some = np.s_[:: max(plane.size // _VALUES_FOR_THE_MEDIAN, 1)]
        values = plane.flat[some] if mask is None else plane.flat[some][~mask.flat[some]]
        self.plane = plane
        self.centre = float(np.quantile(values, 0.5, method="lower")) if len(values) else low
        # Beyond these bounds a larger or a smaller σ changes nothing, but it would overflow.
        self.sigma = min(sigma, 1e6 * (high - low), float(limits.max) / _REACH)
        self.is_noisy = self.sigma > max(
            float(limits.eps) * abs(self.centre) / 4, float(limits.tiny)
        )

    def in_sigmas(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            scaled = values - self.centre
            scaled /= self.sigma
        return scaled.clip(-_REACH, _REACH, out=scaled)


def _mix(channels: list[_Channel], is_given: bool, mask: Array | None) -> tuple[Array, Array]:
    """The rows that mix the channels, and the noise along each."""
    apart = np.eye(len(channels)), np.ones(len(channels))
    if len(channels) < 2:
        return apart
    try:
        most = min(PATCHES, _MOST_MIXED_PATCHES // len(channels))
        patches = sample_patches([channel.plane for channel in channels], mask, most)
    except TooFewPixelsError:
        return apart
    for each, channel in zip(patches, channels, strict=True):
        each[...] = channel.in_sigmas(each)
    rotation = rotation_of(patches)
    return rotation, levels_of(patches, rotation, is_given=is_given)
