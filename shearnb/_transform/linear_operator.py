"""The transform as a SciPy `LinearOperator`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._runtime.types import Array, DType

if TYPE_CHECKING:
    from .transform import ShearletTransform


def linear_operator(transform: ShearletTransform, dtype: DType) -> LinearOperator:
    layout = transform.zeros(dtype=dtype)  # untouched zero pages, which take no memory
    real = dtype.kind == "f"

    def matvec(x: Array) -> Array:
        if real and np.iscomplexobj(x):
            return matvec(x.real) + 1j * matvec(x.imag)
        image = np.asarray(x, np.result_type(x.dtype, dtype)).reshape(transform.shape)
        vector = transform.forward(image).ravel()
        return vector.view(image.dtype) if real else vector

    def rmatvec(y: Array) -> Array:
        if real and np.iscomplexobj(y):
            return rmatvec(y.real) + 1j * rmatvec(y.imag)
        vector = np.asarray(y, np.result_type(y.dtype, dtype)).ravel()
        image = transform.adjoint(layout.unravel(vector))
        return (image.real if real else image).ravel()

    rows = layout._data.size * (2 if real else 1)
    return LinearOperator((rows, math.prod(transform.shape)), matvec, rmatvec, dtype=dtype)
