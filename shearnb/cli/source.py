"""Between an image with its channels last, and coefficients with a record of that image."""

import base64
import reprlib
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._images import Metadata, Picture, sound_steps
from .._runtime.types import Array, DType

if TYPE_CHECKING:
    from .._transform import Coefficients

_DIALECTS = ("imagej", "ome")
_LARGEST_EXACT = 2**32  # of the integers that an inverse to 1e-12 gives back after rounding


class Source(NamedTuple):
    """The image, as far as a coefficient file records it."""

    dtype: DType | None
    channels: int | None
    axes: str
    metadata: Metadata

    @property
    def has_alpha(self) -> bool:
        return "S" in self.axes and self.channels in (2, 4)


def planes_and_source(picture: Picture) -> tuple[Array, dict[str, Any]]:
    """The channels as a batch, and the `source` of the coefficient file."""
    pixels, axes, metadata = picture
    if pixels.dtype.kind in "iu" and max(int(pixels.max()), -int(pixels.min())) > _LARGEST_EXACT:
        raise ValueError(
            "the image holds integers beyond 2**32, which would not come back exactly; "
            "save it as float64"
        )
    channels = pixels.shape[2] if pixels.ndim == 3 else None
    planes = np.moveaxis(pixels, -1, 0) if channels else pixels
    optional = {
        "colour": False if "C" in axes else None,
        "profile": base64.b64encode(metadata.profile).decode() or None,
        "png_colours": base64.b64encode(metadata.png_colours).decode() or None,
        "steps": dict(metadata.steps) or None,
        "dialect": metadata.dialect if metadata.dialect in _DIALECTS else None,
    }
    source = {"dtype": pixels.dtype.name, "channels": channels}
    return planes, source | {key: value for key, value in optional.items() if value is not None}


def checked_source(c: "Coefficients", source: dict[str, Any], path: str) -> Source:
    if not source:
        return Source(None, None, "Q" * len(c.batch_shape) + "YX", Metadata())
    channels, is_colour = source.get("channels"), source.get("colour", True)
    try:
        dtype = np.dtype(str(source.get("dtype")))
        profile, colours = (
            base64.b64decode(source.get(key, ""), validate=True)
            for key in ("profile", "png_colours")
        )
        steps = sound_steps(**source.get("steps", {}))
        dialect = source["dialect"] if source.get("dialect") in _DIALECTS else ""
        fits = c.batch_shape == (() if channels is None else (channels,)) and {*steps} <= {*"XYZT"}
        fits &= not is_colour or channels in (None, 1, 2, 3, 4)
        if fits and dtype.kind in ("biufc" if c.is_real else "c"):
            axes = "YX" if channels is None else "YXS" if is_colour else "YXC"
            return Source(dtype, channels, axes, Metadata(profile, colours, steps, dialect))
    except (TypeError, ValueError, SyntaxError):
        pass
    shown = reprlib.repr(source)
    raise ValueError(f"{path!r} is damaged: its source {shown} does not fit its coefficients")


def whole_number_type(values: Array) -> DType:
    """uint8 or uint16 if that holds the values up to round-off; otherwise their own type."""
    rounded = np.rint(values.real)
    tolerance = min(1e-5 * float(np.abs(values).max()), 0.1)
    if values.dtype.kind == "c" or np.abs(values - rounded).max() > tolerance or rounded.min() < 0:
        return values.dtype
    return np.min_scalar_type(int(rounded.max())) if rounded.max() < 2**16 else values.dtype
