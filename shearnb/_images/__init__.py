"""Reading and writing image files."""

from .reading import read_image

__all__ = ["read_image"]
