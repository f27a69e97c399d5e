"""Filling in the missing pixels of images and volumes."""

import warnings
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.job import Job
from .._runtime.public import public
from .._runtime.types import Array
from .filling.channels import fill_channels
from .inputs import CheckedImage, checked_image, require_finite_data

_FEW, _TOO_FEW = 0.1, 0.005  # shares of known pixels
_CLUMPED = 0.3  # of those, the share whose next pixel is known; by chance it is below _FEW


@public
def inpaint(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    channel_axis: int | Literal["auto"] | None = "auto",
    workers: int | None = None,
) -> Array:
    """Fill in missing pixels: smoothly where the data are smooth, and with edges carried across.

    It works only around the damage. Channels with different masks help to fill each other.

    Parameters
    ----------
    image, channel_axis, workers
        As for `denoise`. Alpha is filled in like any other channel.
    mask : array of bool, shaped like the image with or without its channels, optional
        True, or any integer but 0, where a pixel is missing. By default, where the image is NaN.

    Returns
    -------
    array, shaped like the image
        The known pixels are exactly as they were, and the others neither rounded nor clipped. It
        is float32 for a float32 or float16 image, and float64 for any other.

    Warns
    -----
    RuntimeWarning
        If the mask looks inverted: it covers over 90% of the pixels, those hold data, and the rest
        are clumped, stuck at two values, or under 0.5%.
    """
    return inpainted(checked_image(image, channel_axis), mask, Job(checks.workers(workers)))


@checks.quiet_arithmetic
def inpainted(image: CheckedImage, mask: ArrayLike | None, job: Job) -> Array:
    image.require_room("inpainting")
    masks = image.masks(np.isnan(image.array) if mask is None else mask)
    if any(missing is not None and missing.all() for missing in masks):
        cause = "NaN stands at" if mask is None else "mask covers"
        raise ValueError(
            f"{cause} every pixel of the image or of a channel, which leaves nothing to fill in "
            "from; it must mark only the pixels that are missing"
        )
    result = np.array(image.array, checks.working_type(image.array.dtype), order="C")
    planes = image.planes(result)
    require_finite_data(planes, masks)
    if mask is not None and any(map(_looks_inverted, planes, masks)):
        warnings.warn(
            f"the mask marks over {1 - _FEW:.0%} of the pixels, and they hold data that will be "
            "painted over. Is it inverted, or was the damage erased from it? It must be true, or "
            "white, only where pixels are missing. If it is right, set those to 0 or NaN first",
            RuntimeWarning,
            stacklevel=4,
        )
    fill_channels(planes, masks, image.colours, job)
    return result


def _looks_inverted(plane: Array, mask: Array | None) -> bool:
    """Whether the few pixels that it spares look like damage, rather than like samples."""
    if mask is None or (known := mask.size - np.count_nonzero(mask)) >= _FEW * mask.size:
        return False
    data = mask & np.isfinite(plane)
    if not plane.min(where=data, initial=np.inf) < plane.max(where=data, initial=-np.inf):
        return False  # it covers only blanks
    lines = (np.moveaxis(mask, axis, 0) for axis in range(mask.ndim))
    adjacent = max(np.count_nonzero(~(each[1:] | each[:-1])) for each in lines)
    is_stuck = len(np.unique(plane[~mask])) <= 2  # as dead and hot pixels are
    return bool(is_stuck or adjacent > _CLUMPED * known or known < _TOO_FEW * mask.size)
