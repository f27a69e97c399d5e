"""The estimate of the noise in each channel of an image or a volume."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._runtime.public import public
from .._runtime.types import Array
from .inputs import checked_image, require_finite_data
from .noise.patches import sample_patches
from .noise.white import noise_level

PATCHES = 6_000  # they give the σ of pure noise to about 0.5%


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
    """
    array, layout = checked_image(image, channel_axis)
    planes, masks = layout.planes(array)[: layout.colours], layout.masks(mask)
    require_finite_data(planes, masks)
    sigmas = np.zeros(layout.channels)
    for channel, (plane, missing) in enumerate(zip(planes, masks, strict=False)):
        if missing is not None and missing.all():
            raise ValueError("mask covers every pixel; it must be true only where data are missing")
        sigmas[channel] = noise_level(sample_patches([plane], missing, PATCHES)[0])
    return float(sigmas[0]) if layout.channel_axis is None else sigmas
