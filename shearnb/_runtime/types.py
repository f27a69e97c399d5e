"""Type names shared across the package."""

from typing import Any

import numpy as np

from .._kernels import Array as Array  # the kernels need it too, and cannot import from here

DType = np.dtype[Any]
Key = tuple[int, int, int]  # (cone, scale j, shear s)

DOUBLE: DType = np.dtype(np.float64)
SINGLE: DType = np.dtype(np.float32)


def precision_of(dtype: DType) -> DType:
    """The real type that computations on such data use."""
    return SINGLE if dtype.char in "fF" else DOUBLE


def complex_type(precision: DType) -> DType:
    return np.dtype(np.complex64 if precision == SINGLE else np.complex128)
