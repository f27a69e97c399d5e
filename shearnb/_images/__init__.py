"""Reading and writing image files. Importing this loads neither Numba nor SciPy."""

from .reading import read_image
from .writing import (
    FORMATS,
    GIF,
    JPEG,
    NPY,
    channel_count,
    convert,
    format_of,
    require_fit,
    suffix_of,
    write_image,
)

__all__ = [
    "FORMATS",
    "GIF",
    "JPEG",
    "NPY",
    "channel_count",
    "convert",
    "format_of",
    "read_image",
    "require_fit",
    "suffix_of",
    "write_image",
]
