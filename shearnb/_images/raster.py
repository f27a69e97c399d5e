"""Reading PNG, JPEG, GIF, BMP and WebP files."""

import io
import struct
from typing import Any, BinaryIO

import numpy as np

from .._runtime.extras import require
from .._runtime.types import Array
from .jpeg import require_all_jpeg_rows, require_known_jpeg
from .picture import Metadata, Picture, Spacing, steps_of_resolution
from .pixels import (
    ACROSS_TAG,
    DOWN_TAG,
    ORIENTATION_TAG,
    UNIT_TAG,
    UnsupportedError,
    chosen_page,
    fewest_channels,
    other_colour_space,
    require_room,
    upright,
)
from .png import png_metadata, require_all_png_rows, require_known_png

_PNG_DEPTH_OFFSET = 24
_BMP_HEADER_SIZES = (12, 16, 40, 52, 56, 64, 108, 124)
_BMP_DEPTHS = (0, 1, 2, 4, 8, 16, 24, 32, 64)
_BMP_COMPRESSIONS = (0, 1, 2, 3, 4, 5, 6, 11, 12, 13)


def read_raster(file: BinaryIO, page: int | None, whole: bool) -> Picture:
    """One frame. `whole` is ignored, since the commands cannot write an animation."""
    pillow, data = require("PIL.Image", "images"), file.read()
    if data.startswith(b"\xff"):
        require_known_jpeg(data)
    elif data.startswith(b"\x89"):
        require_known_png(data)
    try:
        with pillow.open(io.BytesIO(data), formats=["PNG", "JPEG", "GIF", "BMP", "WEBP"]) as image:
            require_room((image.height, image.width), 8 if image.format == "PNG" else 4)
            # Cameras append previews and depth maps to a JPEG. Those are not pages.
            count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
            image.seek(chosen_page(count, page))
            exif = _exif(image)
            pixels, metadata = _contents(image, data, count, exif)
            orientation = exif.get(ORIENTATION_TAG)
            axes = "YXS"[: pixels.ndim]
            return Picture(upright(pixels, orientation), axes, metadata.turned(orientation))
    except pillow.DecompressionBombError:
        raise UnsupportedError(
            f"declares more than {2 * pillow.MAX_IMAGE_PIXELS:,} pixels, the limit for this "
            "format; save so large an image as TIFF or .npy"
        ) from None
    except pillow.UnidentifiedImageError:
        raise ValueError("its header is unreadable") from None
    except OSError as error:
        if str(error).startswith("Unsupported BMP") and _is_valid_bmp(data):
            kind = str(error).removeprefix("Unsupported BMP ")
            raise UnsupportedError(
                f"is a BMP whose {kind} is unsupported; convert it to PNG or TIFF"
            ) from None
        raise


def _is_valid_bmp(data: bytes) -> bool:
    """Whether the header is one that the format allows, and the file as long as it says."""
    length, size = struct.unpack_from("<I8xI", data, 2)
    if size not in _BMP_HEADER_SIZES or len(data) < length:
        return False
    (depth,) = struct.unpack_from("<H", data, 24 if size == 12 else 28)
    compression = struct.unpack_from("<I", data, 30)[0] if size >= 40 else 0
    return depth in _BMP_DEPTHS and compression in _BMP_COMPRESSIONS


def _contents(image: Any, data: bytes, count: int, exif: Any) -> tuple[Array, Metadata]:
    profile = image.info.get("icc_profile") or b""
    if image.format == "PNG":
        require_all_png_rows(data)
        return _png(image, data, count), png_metadata(data, profile)
    pixels = _decoded(image)
    if image.format in ("JPEG", "MPO"):
        require_all_jpeg_rows(data, image)
    return pixels, Metadata(profile, steps=_steps(image, exif))


def _steps(image: Any, exif: Any) -> dict[str, Spacing]:
    """Pillow's own "dpi" of a JPEG is 72 where the file gives none, so it is not used."""
    if image.format == "BMP":
        across, down = image.info.get("dpi", (0, 0))
        return steps_of_resolution(across, down, "in")
    across, down = image.info.get("jfif_density", (1, 1))
    if unit := {1: "in", 2: "cm"}.get(image.info.get("jfif_unit")):
        return steps_of_resolution(across, down, unit)
    if ACROSS_TAG in exif and (unit := {2: "in", 3: "cm"}.get(exif.get(UNIT_TAG, 2))):
        return steps_of_resolution(exif[ACROSS_TAG], exif.get(DOWN_TAG, exif[ACROSS_TAG]), unit)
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


def _png(image: Any, data: bytes, count: int) -> Array:
    """Uses libpng for 16 bits and for a transparent colour, both of which Pillow would drop."""
    is_deep = data[_PNG_DEPTH_OFFSET] == 16
    if not is_deep and (image.mode == "P" or "transparency" not in image.info or count > 1):
        return _decoded(image)
    if count > 1:
        raise UnsupportedError("is an animated 16-bit PNG; save its frames as a TIFF stack")
    return require("imagecodecs", "images").png_decode(data)
