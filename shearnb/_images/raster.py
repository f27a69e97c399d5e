"""Reading PNG, JPEG, GIF, BMP and WebP files."""

from typing import Any, BinaryIO

import numpy as np

from .._runtime.extras import require
from .._runtime.types import Array
from .pixels import (
    ORIENTATION_TAG,
    UnsupportedError,
    chosen_page,
    fewest_channels,
    other_colour_space,
    require_room,
    upright,
)

_PNG_DEPTH_OFFSET = 24


def read_raster(file: BinaryIO, page: int | None) -> Array:
    pillow = require("PIL.Image", "images")
    try:
        with pillow.open(file, formats=["PNG", "JPEG", "GIF", "BMP", "WEBP"]) as image:
            require_room((image.height, image.width), 8 if image.format == "PNG" else 4)
            # Cameras append previews and depth maps to a JPEG. Those are not pages.
            count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
            image.seek(chosen_page(count, page))
            orientation = _orientation(image)
            pixels = _png(image, file, count) if image.format == "PNG" else _decoded(image)
            return upright(pixels, orientation)
    except pillow.DecompressionBombError:
        raise UnsupportedError(
            f"declares more than {2 * pillow.MAX_IMAGE_PIXELS:,} pixels, the limit for this "
            "format; save so large an image as TIFF or .npy"
        ) from None
    except pillow.UnidentifiedImageError:
        raise ValueError(
            "its header is unreadable, or of a rare kind such as 12-bit JPEG"
        ) from None


def _orientation(image: Any) -> Any:
    image.load()  # a PNG may have its EXIF data after the pixels
    try:
        return image.getexif().get(ORIENTATION_TAG)
    except (SyntaxError, ValueError):  # viewers ignore broken EXIF data too
        return None


def _decoded(image: Any) -> Array:
    if image.mode == "CMYK":
        raise other_colour_space("CMYK")
    if image.mode == "P" or image.format == "GIF":
        return fewest_channels(np.asarray(image.convert("RGBA")))
    # Pillow's booleans are the bytes 0 and 255, where NumPy's are 0 and 1.
    return np.asarray(image.convert("L")) > 0 if image.mode == "1" else np.asarray(image)


def _png(image: Any, file: BinaryIO, count: int) -> Array:
    """Pillow cuts 16-bit colour to 8 bits and leaves a transparent colour opaque; libpng not."""
    file.seek(_PNG_DEPTH_OFFSET)
    is_deep = file.read(1) == b"\x10"
    if not is_deep and (image.mode == "P" or "transparency" not in image.info or count > 1):
        return _decoded(image)
    if count > 1:
        raise UnsupportedError("is an animated 16-bit PNG; save its frames as a TIFF stack")
    file.seek(0)
    return require("imagecodecs", "images").png_decode(file.read())
