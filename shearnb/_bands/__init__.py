"""Shearlet bands on the pixels' own grid: the design of their windows, and the filtering."""

# ruff: noqa: F401 (the imports are the package's interface)
from .bands import ShearletBands, design_of
from .design import Design, Orbit
from .editing import edit_orbits, low_part, pixels_of, resampled
from .filtering import Filtering
from .noise_level import mirrored_variances
