"""Reading and writing image files. Importing this loads neither Numba nor SciPy."""

from .picture import AXES, Metadata, Picture, sound_steps
from .reading import read_image, read_picture
from .writing import (
    FORMATS,
    GIF,
    JPEG,
    NPY,
    convert,
    format_of,
    require_fit,
    suffix_of,
    write_picture,
)

__all__ = [
    "AXES",
    "FORMATS",
    "GIF",
    "JPEG",
    "NPY",
    "Metadata",
    "Picture",
    "convert",
    "format_of",
    "read_image",
    "read_picture",
    "require_fit",
    "sound_steps",
    "suffix_of",
    "write_picture",
]
