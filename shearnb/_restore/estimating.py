"""What the noise of an image or a volume is: the σ of white noise, or a whole model."""

import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import Array
from .inputs import CheckedImage, checked_image, groups_of, repeated_axis, require_finite_data
from .noise.fitting import fit_planes
from .noise.mismatch import Mismatch, is_suspect, mismatch_of
from .noise.model import NoiseModel, NoiseWarning, joined
from .noise.padding import with_padding
from .noise.patches import PATCHES, TooFewPixelsError, sample_patches
from .noise.photons import PHOTON_PATCHES, Noise, fit_photon_noise, white_sigma
from .noise.white import is_beyond_rounding

_SMALL = 2**18  # values
MISMATCHES: dict[Mismatch, str] = {
    "is not white": (
        "the noise is not white, as after a camera's processing, JPEG or resizing, or with "
        "stripes, so its estimate is too low and most of it stays"
    ),
    "grows with the brightness": (
        "the noise grows with the brightness, so one sigma is too low for the bright parts, and "
        "most of their noise stays"
    ),
}


@public
def estimate_noise(
    image: ArrayLike,
    *,
    channel_axis: int | Literal["auto"] | None = "auto",
    mask: ArrayLike | None = None,
) -> float | Array:
    """The standard deviation of white noise, from the covariance of small patches.

    Padding, saturated and noise-free areas are left out, and clipped noise counts as it was before.

    Parameters
    ----------
    image, channel_axis, mask
        As for `denoise`.

    Returns
    -------
    float, or array of shape (channels,) if the image has a channel axis
        In the units of the pixels. It is 0 for alpha, for a clean drawing, and for an image of
        too few pixels to tell.

    Warns
    -----
    NoiseWarning
        If the noise is plainly not white, or grows with the brightness. `fit_noise`
        measures such noise.
    """
    checked = checked_image(image, channel_axis)
    noises, mismatch = white_noises(*_data_of(checked, mask), None, are_counts=False)
    warn_of(checked, mask, mismatch)
    sigmas = np.pad([noise.sigma for noise in noises], (0, int(checked.has_alpha)))
    return float(sigmas[0]) if checked.channel_axis is None else sigmas


@public
def fit_noise(
    image: ArrayLike,
    *,
    clean: ArrayLike | None = None,
    channel_axis: int | Literal["auto"] | None = "auto",
    mask: ArrayLike | None = None,
) -> NoiseModel:
    """Find how strong the noise is in each scale and direction, channel and brightness.

    Parameters
    ----------
    image, channel_axis, mask
        As for `denoise`. The image needs at least 1,024 pixels with data.
    clean : array shaped like the image, or a number, or one for each channel, optional
        The image without its noise, if that is known: a mean of many shots, or the level of a
        dark or empty frame. Without it, a small trained network tells the noise from the picture,
        and fine texture that covers the whole image can pass for noise.

    Returns
    -------
    NoiseModel
        For `denoise`'s `noise`, on this image or on any other with as many axes and channels.
    """
    checked, truth = checked_image(image, channel_axis), None
    if clean is not None:
        checked.require_room("fitting the noise of")
        truth, checked = _checked_clean(clean, checked)
    planes, masks = _data_of(checked, mask)
    if truth is not None:
        require_finite_data(truth, masks, "clean")
    warn_of(checked, mask, None)
    models = models_of(planes, truth, masks, None)
    return joined(models, None if checked.channel_axis is None else checked.channels)


@checks.quiet_arithmetic
def white_noises(
    planes: Array, masks: list[Array | None], workers: int | None, *, are_counts: bool
) -> tuple[list[Noise], Mismatch | None]:
    """Each channel's noise; and, if half or more are suspect, the last suspect's mismatch."""
    noises, suspects, with_data = [Noise(0.0)] * len(planes), 0, 0
    for index, (plane, mask) in enumerate(zip(planes, masks, strict=True)):
        if mask is not None and mask.all():
            continue
        if (axis := repeated_axis(plane[None], mask)) is not None:
            plane, mask = plane.take(0, axis), None if mask is None else mask.take(0, axis)
        mask, with_data = with_padding(plane[None], mask), with_data + 1
        patches = sample_patches([plane], mask, PHOTON_PATCHES if are_counts else PATCHES)[0]
        noises[index] = fit_photon_noise(patches) if are_counts else Noise(white_sigma(patches))
        if is_suspect(plane, mask, patches, None if are_counts else noises[index].sigma):
            # A fit takes far longer, so only in a small image do the other channels help with it.
            is_small = planes.size <= _SMALL and axis is None and len(groups_of(masks)) == 1
            fitted = planes[: index + 1] if is_small else plane[None]
            suspects += 1
            last_suspect = fitted, mask, patches, noises[index].sigma
    mismatch = mismatch_of(*last_suspect, workers) if 0 < with_data <= 2 * suspects else None
    return noises, None if are_counts and mismatch != "is not white" else mismatch


@checks.quiet_arithmetic
def models_of(
    planes: Array, clean: Array | None, masks: list[Array | None], workers: int | None
) -> list[NoiseModel]:
    """One for each group of channels with the same mask. A group without data has no noise."""
    models = []
    for group in groups_of(masks):
        values, truth = planes[group], None if clean is None else clean[group]
        mask = with_padding(values, masks[group][0])
        if truth is not None:
            dtype = checks.working_type(np.result_type(values, truth))
            values = np.subtract(values, truth, dtype=dtype)
        models.append(fit_planes(values, truth, mask, workers))
    return models


def _data_of(image: CheckedImage, mask: Any) -> tuple[Array, list[Array | None]]:
    planes, masks = image.data(mask)
    if any(missing is not None and missing.all() for missing in masks):
        raise ValueError("mask covers every pixel; it must be true only where data are missing")
    return planes, masks


def _checked_clean(clean: Any, image: CheckedImage) -> tuple[Array, CheckedImage]:
    """Its planes but alpha, and the image with any mask that `clean` carries."""
    (array, mask), shape = checks.numbers_and_mask(clean, "clean"), image.array.shape
    if array.dtype.kind == "c":
        raise TypeError("clean must be real")
    if array.shape in ((), (image.channels,)) and mask is None:
        along = [-1 if axis == image.channel_axis else 1 for axis in range(len(shape))]
        array = np.broadcast_to(array.reshape(along), shape)
    if array.shape != shape:
        raise ValueError(
            f"clean must have the image's shape {shape}, or be a number, or one for each channel; "
            f"got shape {array.shape}"
        )
    if mask is not None:
        image = image._replace(own_mask=mask if image.own_mask is None else mask | image.own_mask)
    return image.planes(array)[: image.colours], image


def warn_of(image: CheckedImage, mask: Any, mismatch: Mismatch | None) -> None:
    """Of the mismatch, and of noise in alpha. Call it from a public function."""
    # True alpha has no noise, while the last slice of a stack has.
    if image.has_alpha and _is_noisy(image.planes(image.array)[-1], image.masks(mask)[-1]):
        message = (
            f"the last of the {image.channels} channels was taken as alpha and passed over, "
            "but it is noisy; if it holds data, pass channel_axis=-1 for channels, or "
            "channel_axis=None for a volume"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    if mismatch is not None:
        advice = 'pass noise="auto" to denoise, or measure it with fit_noise'
        if mismatch == "grows with the brightness":
            advice = f'for raw photon counts pass noise="poisson", and otherwise {advice}'
        if image.channel_axis is None and image.array.ndim == 3 and 1 < len(image.array) <= 4:
            advice += ". If the first axis holds channels, say so with channel_axis=0"
        warnings.warn(f"{MISMATCHES[mismatch]}; {advice}", NoiseWarning, stacklevel=3)


@checks.quiet_arithmetic
def _is_noisy(plane: Array, mask: Array | None) -> bool:
    if mask is not None and mask.all():
        return False
    try:
        patches = sample_patches([plane], mask)[0]
    except TooFewPixelsError:
        return False
    return bool(np.isfinite(patches).all()) and is_beyond_rounding(patches)
