"""Between an image with its channels last, and coefficients with a record of that image."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime.types import Array, DType

if TYPE_CHECKING:
    from .._transform import Coefficients

_LARGEST_EXACT = 2**32  # of the integers that an inverse to 1e-12 gives back after rounding


def planes_and_source(pixels: Array) -> tuple[Array, dict[str, Any]]:
    """The channels as a batch, and the `source` of the coefficient file."""
    if pixels.dtype.kind in "iu" and max(int(pixels.max()), -int(pixels.min())) > _LARGEST_EXACT:
        raise ValueError(
            "the image holds integers beyond 2**32, which would not come back exactly; "
            "save it as float64"
        )
    channels = pixels.shape[2] if pixels.ndim == 3 else None
    planes = np.moveaxis(pixels, -1, 0) if channels else pixels
    return planes, {"dtype": pixels.dtype.name, "channels": channels}


def checked_source(
    c: "Coefficients", source: dict[str, Any], path: str
) -> tuple[DType | None, int | None]:
    """The image's type and number of channels, as far as the file records them."""
    if not source:
        return None, None
    channels = source.get("channels")
    try:
        dtype = np.dtype(str(source.get("dtype")))
        fits = channels in (None, 1, 2, 3, 4) and c.batch_shape == ((channels,) if channels else ())
        if fits and dtype.kind in ("biufc" if c.is_real else "c"):
            return dtype, channels
    except (TypeError, ValueError, SyntaxError):
        pass
    raise ValueError(f"{path!r} is damaged: its source {source} does not fit its coefficients")


def whole_number_type(values: Array) -> DType:
    """uint8 or uint16 if that holds the values up to round-off; otherwise their own type."""
    rounded = np.rint(values.real)
    tolerance = min(1e-5 * float(np.abs(values).max()), 0.1)
    if values.dtype.kind == "c" or np.abs(values - rounded).max() > tolerance or rounded.min() < 0:
        return values.dtype
    return np.min_scalar_type(int(rounded.max())) if rounded.max() < 2**16 else values.dtype
