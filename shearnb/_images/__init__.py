"""Reading and writing image files. Importing this loads neither Numba nor SciPy."""

from .calibration import calibrated, is_calibrated
from .imagej import plain_display
from .picture import AXES, Metadata, Picture, sound_steps
from .reading import read_image, read_picture
from .tiff_metadata import VALUE_TAGS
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
    "VALUE_TAGS",
    "Metadata",
    "Picture",
    "calibrated",
    "convert",
    "format_of",
    "is_calibrated",
    "plain_display",
    "read_image",
    "read_picture",
    "require_fit",
    "sound_steps",
    "suffix_of",
    "write_picture",
]
