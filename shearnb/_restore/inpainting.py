"""Filling in the missing pixels of images and volumes, channel by channel."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import Array
from .filling.plane import fill_in_place
from .inputs import Progress, checked_image, require_finite_data, share_of


@public
def inpaint(
    image: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    channel_axis: int | Literal["auto"] | None = "auto",
    workers: int | None = None,
) -> Array:
    """Fill in missing pixels so that the shearlet bands are sparse, which carries edges across.

    Parameters
    ----------
    image, channel_axis, workers
        As for `denoise`. Alpha is filled in like any other channel.
    mask : array of bool, shaped like the image with or without its channels, optional
        True where a pixel is missing, whatever its value. By default, where the image is NaN.

    Returns
    -------
    array, shaped like the image
        The known pixels are exactly as they were, and the others neither rounded nor clipped. It
        is float32 for a float32 or float16 image, and float64 for any other.
    """
    return inpaint_and_tell(image, mask, channel_axis, workers)


def inpaint_and_tell(
    image: ArrayLike,
    mask: ArrayLike | None,
    channel_axis: Any,
    workers: int | None,
    progress: Progress | None = None,
) -> Array:
    """`inpaint`, which tells its progress."""
    workers = checks.workers(workers)
    array, layout = checked_image(image, channel_axis)
    layout.require_room(array.dtype, "inpainting")
    masks = layout.masks(np.isnan(array) if mask is None else mask)
    if any(missing is not None and missing.all() for missing in masks):
        cause = "NaN stands at" if mask is None else "mask covers"
        raise ValueError(
            f"{cause} every pixel of the image or of a channel, which leaves nothing to fill in "
            "from; it must mark only the pixels that are missing"
        )
    result = np.array(array, checks.working_type(array.dtype), order="C")
    planes = layout.planes(result)
    require_finite_data(planes, masks)
    holed = [(plane, each) for plane, each in zip(planes, masks, strict=True) if each is not None]
    for index, (plane, missing) in enumerate(holed):
        fill_in_place(plane[None], missing, workers, share_of(progress, index, len(holed)))
    return result
