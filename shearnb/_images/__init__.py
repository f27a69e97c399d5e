"""Reading and writing image files. Importing this loads neither Numba nor SciPy."""

from .picture import Picture
from .reading import read_image, read_picture
from .writing import write_picture

__all__ = ["Picture", "read_image", "read_picture", "write_picture"]
