"""Shearlet bands on the pixels' own grid: the design of their windows, and the filtering."""

from .bands import ShearletBands, design_of
from .design import Design, Orbit
from .editing import Edit, edit_orbits, low_part, pixels_of, resampled
from .filtering import Filtering
from .noise_level import mirrored_variances

__all__ = [
    "Design",
    "Edit",
    "Filtering",
    "Orbit",
    "ShearletBands",
    "design_of",
    "edit_orbits",
    "low_part",
    "mirrored_variances",
    "pixels_of",
    "resampled",
]
