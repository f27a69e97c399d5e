"""What the noise of an image or a volume is: the σ of white noise, or a whole model."""

import warnings
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import Array
from .bridging import bridge
from .inputs import Layout, checked_image, groups_of, repeated_axis, require_finite_data
from .noise.fitting import fit_planes
from .noise.model import NoiseModel, NoiseWarning, joined
from .noise.patches import PATCHES, TooFewPixelsError, sample_patches
from .noise.photons import white_sigma
from .noise.white import is_beyond_rounding
from .noise.whiteness import is_not_white

NOT_WHITE = (
    "the noise is not white, as after a camera's processing, JPEG or resizing, or with stripes, "
    "so its estimate is too low and most of it stays"
)


@public
def estimate_noise(
    image: ArrayLike,
    *,
    channel_axis: int | Literal["auto"] | None = "auto",
    mask: ArrayLike | None = None,
) -> float | Array:
    """The standard deviation of white noise, from the covariance of small patches.

    Saturated and noise-free areas are left out, and clipped noise counts as it was before.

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
        If the noise is plainly not white. `fit_noise` measures such noise.
    """
    array, layout = checked_image(image, channel_axis)
    planes, masks = _data_of(array, layout, mask)
    _require_data(masks)
    sigmas, doubts = np.zeros(layout.channels), []
    for channel, (plane, missing) in enumerate(zip(planes, masks, strict=True)):
        if (axis := repeated_axis(plane[None], missing)) is not None:
            plane, missing = plane.take(0, axis), None if missing is None else missing.take(0, axis)
        patches = sample_patches([plane], missing, PATCHES)[0]
        sigmas[channel] = white_sigma(patches)
        doubts.append(is_not_white(plane, missing, patches))
    warn_of_alpha(array, layout, mask)
    if np.mean(doubts) >= 0.5:
        warn_not_white(layout)
    return float(sigmas[0]) if layout.channel_axis is None else sigmas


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
        dark or empty frame. Without it the noise is taken from the image's flattest parts, and
        fine texture that covers the whole image passes for noise.

    Returns
    -------
    NoiseModel
        For `denoise`'s `noise`, on this image or on any other with as many axes and channels.
    """
    array, layout = checked_image(image, channel_axis)
    _require_data(layout.masks(mask)[: layout.colours])
    warn_of_alpha(array, layout, mask)
    return fit_noise_to(array, layout, clean, mask, None)


def fit_noise_to(
    array: Array, layout: Layout, clean: Any, mask: ArrayLike | None, workers: int | None
) -> NoiseModel:
    """`fit_noise`, for a checked image. A channel without data has no noise."""
    truth = None
    if clean is not None:
        layout.require_room(array.dtype, "fitting the noise of")
        clean, layout = _checked_clean(clean, layout)
        truth = layout.planes(clean)[: layout.colours]
    planes, masks = _data_of(array, layout, mask)
    if truth is not None:
        require_finite_data(truth, masks, "clean")
        with np.errstate(invalid="ignore", over="ignore"):  # under the mask
            planes = np.subtract(
                planes, truth, dtype=checks.working_type(np.result_type(planes, truth))
            )
    models = [
        fit_planes(
            planes[group], None if truth is None else truth[group], masks[group][0], workers
        )
        for group in groups_of(masks)
    ]
    return joined(models, None if layout.channel_axis is None else layout.channels)


def _data_of(array: Array, layout: Layout, mask: Any) -> tuple[Array, list[Array | None]]:
    planes, masks = layout.planes(array)[: layout.colours], layout.masks(mask)[: layout.colours]
    require_finite_data(planes, masks)
    return planes, masks


def _require_data(masks: list[Array | None]) -> None:
    if any(missing is not None and missing.all() for missing in masks):
        raise ValueError("mask covers every pixel; it must be true only where data are missing")


def _checked_clean(clean: Any, layout: Layout) -> tuple[Array, Layout]:
    """Shaped like the image, and the layout with any mask that `clean` carries."""
    array, own_mask = checks.numbers_and_mask(clean, "clean")
    if array.dtype.kind == "c":
        raise TypeError("clean must be real")
    if array.shape == layout.shape:
        return array, layout.also_masked(own_mask)
    if array.shape not in ((), (layout.channels,)) or own_mask is not None:
        raise ValueError(
            f"clean must have the image's shape {layout.shape}, or be a number, or one for each "
            f"channel; got shape {array.shape}"
        )
    along = [-1 if axis == layout.channel_axis else 1 for axis in range(len(layout.shape))]
    return np.broadcast_to(array.reshape(along), layout.shape), layout


def warn_not_white(layout: Layout) -> None:
    """From a public function."""
    advice = 'pass noise="auto" to denoise, or measure it with fit_noise'
    if layout.channel_axis is None and len(layout.shape) == 3 and 1 < layout.shape[0] <= 4:
        advice += ". If the first axis holds channels, say so with channel_axis=0"
    warnings.warn(f"{NOT_WHITE}; {advice}", NoiseWarning, stacklevel=3)


def warn_of_alpha(array: Array, layout: Layout, mask: Any) -> None:
    """From a public function. True alpha is drawn, while the last slice of a stack is noisy."""
    if layout.has_alpha:
        alpha, missing = layout.planes(array)[-1], layout.masks(mask)[-1]
        if _is_noisy(alpha, missing):
            message = (
                f"the last of the {layout.channels} channels was taken as alpha and passed over, "
                "but it is noisy; if it holds data, pass channel_axis=-1 for channels, or "
                "channel_axis=None for a volume"
            )
            warnings.warn(message, RuntimeWarning, stacklevel=3)


def _is_noisy(plane: Array, mask: Array | None) -> bool:
    if mask is not None and mask.all():
        return False
    try:
        patches = sample_patches([plane], mask, PATCHES)[0]
    except TooFewPixelsError:
        return False
    return bool(np.isfinite(patches).all()) and is_beyond_rounding(patches)
