"""Reading PNG, JPEG, GIF, BMP and WebP files."""

import io
import struct
from typing import Any

import numpy as np

from .._runtime.extras import require
from .._runtime.types import Array
from .decoding import (
    UnsupportedError,
    chosen_page,
    fewest_channels,
    other_colour_space,
    require_room,
)
from .jpeg import require_all_jpeg_rows, require_known_jpeg
from .picture import Metadata, Picture, Spacing, steps_of_resolution
from .png import png_metadata, require_all_png_rows, require_known_png

_ORIENTATION_TAG, _ACROSS_TAG, _DOWN_TAG, _UNIT_TAG = 274, 282, 283, 296  # of EXIF
_PNG_DEPTH_OFFSET = 24
_BMP_HEADER_SIZES = (12, 16, 40, 52, 56, 64, 108, 124)
_BMP_DEPTHS = (0, 1, 2, 4, 8, 16, 24, 32, 64)
_BMP_COMPRESSIONS = (0, 1, 2, 3, 4, 5, 6, 11, 12, 13)


def read_raster(data: bytes, kind: str, page: int | None) -> Picture:
    """One frame of a file of this kind. The commands cannot write a whole animation."""
    pillow = require("PIL.Image", "images")
    if kind == "JPEG":
        require_known_jpeg(data)
    elif kind == "PNG":
        require_known_png(data)
    try:
        with pillow.open(io.BytesIO(data), formats=[kind.upper()]) as image:
            require_room((image.height, image.width), bytes_each=8 if kind == "PNG" else 4)
            # Cameras append previews and depth maps to a JPEG. Those are not pages.
            frames = 1 if kind == "JPEG" else getattr(image, "n_frames", 1)
            image.seek(chosen_page(frames, page))
            exif, profile = _exif(image), image.info.get("icc_profile") or b""
            if kind == "PNG":
                require_all_png_rows(data)
                pixels, metadata = _png(image, data, frames), png_metadata(data, profile)
            else:
                pixels, metadata = _decoded(image), Metadata(profile, steps=_steps(image, exif))
            if kind == "JPEG":
                require_all_jpeg_rows(data, image)
            orientation = exif.get(_ORIENTATION_TAG)
    except pillow.DecompressionBombError:
        raise UnsupportedError(
            f"declares more than {2 * pillow.MAX_IMAGE_PIXELS:,} pixels, the limit for this "
            "format; save so large an image as TIFF or .npy"
        ) from None
    except pillow.UnidentifiedImageError:
        raise ValueError("its header is unreadable") from None
    except OSError as error:
        if str(error).startswith("Unsupported BMP") and _is_valid_bmp(data):
            feature = str(error).removeprefix("Unsupported BMP ")
            raise UnsupportedError(
                f"is a BMP whose {feature} is unsupported; convert it to PNG or TIFF"
            ) from None
        raise
    return Picture(pixels, "YXS"[: pixels.ndim], metadata).upright(orientation)


def _is_valid_bmp(data: bytes) -> bool:
    """Whether the header is one that the format allows, and the file as long as it says."""
    length, size = struct.unpack_from("<I8xI", data, 2)
    if size not in _BMP_HEADER_SIZES or len(data) < length:
        return False
    (depth,) = struct.unpack_from("<H", data, 24 if size == 12 else 28)
    compression = struct.unpack_from("<I", data, 30)[0] if size >= 40 else 0
    return depth in _BMP_DEPTHS and compression in _BMP_COMPRESSIONS


def _steps(image: Any, exif: Any) -> dict[str, Spacing]:
    """Pillow's own "dpi" of a JPEG is 72 where the file gives none, so it is not used."""
    if image.format == "BMP":
        across, down = image.info.get("dpi", (0, 0))
        return steps_of_resolution(across, down, "in")
    across, down = image.info.get("jfif_density", (1, 1))
    if unit := {1: "in", 2: "cm"}.get(image.info.get("jfif_unit")):
        return steps_of_resolution(across, down, unit)
    if _ACROSS_TAG in exif and (unit := {2: "in", 3: "cm"}.get(exif.get(_UNIT_TAG, 2))):
        return steps_of_resolution(exif[_ACROSS_TAG], exif.get(_DOWN_TAG, exif[_ACROSS_TAG]), unit)
    return steps_of_resolution(across, down, "") if across != down else {}


def _exif(image: Any) -> Any:
    image.load()  # a PNG may have its EXIF data after the pixels
    try:
        return image.getexif()
    except (SyntaxError, ValueError):  # viewers ignore broken EXIF data too
        return {}


def _decoded(image: Any) -> Array:
    if image.mode == "CMYK":
        raise other_colour_space("CMYK")
    if image.mode == "P" or image.format == "GIF":
        return fewest_channels(np.asarray(image.convert("RGBA")))
    # Pillow's booleans are the bytes 0 and 255, where NumPy's are 0 and 1.
    return np.asarray(image.convert("L")) > 0 if image.mode == "1" else np.asarray(image)


def _png(image: Any, data: bytes, frames: int) -> Array:
    """Uses libpng for 16 bits and for a transparent colour, both of which Pillow would drop."""
    is_deep = data[_PNG_DEPTH_OFFSET] == 16
    if not is_deep and (image.mode == "P" or "transparency" not in image.info or frames > 1):
        return _decoded(image)
    if frames > 1:
        raise UnsupportedError("is an animated 16-bit PNG; save its frames as a TIFF stack")
    return require("imagecodecs", "images").png_decode(data)
