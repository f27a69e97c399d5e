"""Shearlet bands on the pixels' own grid: the design of their windows, and the filtering."""

from .bands import ShearletBands, design_of
from .design import Design, Orbit

__all__ = ["Design", "Orbit", "ShearletBands", "design_of"]
