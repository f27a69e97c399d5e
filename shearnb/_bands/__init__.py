"""Shearlet bands on the pixels' own grid: the design of their windows, and the filtering."""

from .bands import ShearletBands, design_of
from .design import Design, Orbit
from .editing import edit_details
from .filtering import Filtering
from .noise_level import mirrored_variances

__all__ = [
    "Design",
    "Filtering",
    "Orbit",
    "ShearletBands",
    "design_of",
    "edit_details",
    "mirrored_variances",
]
