"""The `source` of a coefficient file: its record of the image's type, channels and metadata."""

import base64
import re
import reprlib
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from .._images.imagej import plain_display
from .._images.picture import BYTES_PER_COLOUR, Metadata, Picture, valid_steps
from .._images.tiff_metadata import VALUE_TAGS
from .._runtime.types import Array, DType

if TYPE_CHECKING:
    from .._transform import Coefficients

_DIALECTS = ("imagej", "ome")
_LARGEST_EXACT = 2**32  # of the integers that an inverse to 1e-12 gives back after rounding
_LONGEST_TAG = 2**14  # entries; the header of a coefficient file must stay small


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
    source = {"dtype": pixels.dtype.name, "channels": channels}
    if "C" in axes:
        source["colour"] = False
    optional = {
        "profile": base64.b64encode(metadata.profile).decode(),
        "png_colours": base64.b64encode(metadata.png_colours).decode(),
        "steps": dict(metadata.steps),
        "dialect": metadata.dialect if metadata.dialect in _DIALECTS else "",
        "samples": metadata.samples,
        "inverted": metadata.is_inverted,
        "table": metadata.table and base64.b64encode(metadata.colours(256).tobytes()).decode(),
        "display": plain_display(metadata.display),
        "tags": [(*head, value) for *head, value in metadata.tags if len(value) <= _LONGEST_TAG],
    }
    return planes, source | {key: value for key, value in optional.items() if value}


def blank_original(c: "Coefficients", source: dict[str, Any], path: str) -> Picture:
    """A picture of the original's shape, type and metadata, whose pixels take no memory."""
    batch, shape = c.batch_shape, c.transform.shape
    if not source:
        return Picture(np.broadcast_to(0, batch + shape), "Q" * len(batch) + "YX")
    channels, is_colour = source.get("channels"), source.get("colour", True)
    with suppress(TypeError, ValueError, SyntaxError):
        dtype, metadata = np.dtype(str(source.get("dtype"))), _metadata(source)
        if (
            dtype.kind in ("biufc" if c.is_real else "c")
            and batch == (() if channels is None else (channels,))
            and (not is_colour or channels in (None, 1, 2, 3, 4, len(metadata.samples)))
            and re.fullmatch("((K|RGB)[AU]*)?", metadata.samples)
            and {*metadata.steps} <= {*"XYZT"}
            and len(metadata.table) in (0, 256 * BYTES_PER_COLOUR)
            and metadata.display == plain_display(metadata.display)
            and all(code in VALUE_TAGS for code, *_ in metadata.tags)
        ):
            axes = "YX" if channels is None else "YXS" if is_colour else "YXC"
            return Picture(np.broadcast_to(np.zeros((), dtype), shape + batch), axes, metadata)
    record = reprlib.repr(source)
    raise ValueError(f"{path!r} is damaged: its source {record} does not fit its coefficients")


def _metadata(source: dict[str, Any]) -> Metadata:
    binary = ("profile", "png_colours", "table")
    decoded: Any = {key: base64.b64decode(source.get(key, ""), validate=True) for key in binary}
    return Metadata(
        **decoded,
        steps=valid_steps(**source.get("steps", {})),
        dialect=source["dialect"] if source.get("dialect") in _DIALECTS else "",
        display=source.get("display", {}),
        is_inverted=source.get("inverted") is True,
        samples=source.get("samples", ""),
        tags=tuple((code, kind, n, value) for code, kind, n, value in source.get("tags", ())),
    )


def whole_number_type(values: Array) -> DType:
    """uint8 or uint16 if that holds the values up to round-off; otherwise their own type."""
    rounded = np.rint(values.real)
    tolerance = min(1e-5 * float(np.abs(values).max()), 0.1)  # an inverse in single precision
    if values.dtype.kind == "c" or np.abs(values - rounded).max() > tolerance or rounded.min() < 0:
        return values.dtype
    return np.min_scalar_type(int(rounded.max())) if rounded.max() < 2**16 else values.dtype
