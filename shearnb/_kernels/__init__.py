"""Numba kernels: arrays and scalars in, arrays filled. They check nothing and allocate nothing."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
