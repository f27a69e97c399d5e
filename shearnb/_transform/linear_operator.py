"""The transform as a SciPy `LinearOperator`."""

import math
from operator import methodcaller
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._runtime.types import Array, DType
from .coefficients import buffer_of


class FlatTransform(LinearOperator):  # type: ignore[misc]
    """S on flattened images. For a real type, its rows are pairs of real and imaginary parts."""

    def __init__(self, transform: Any, dtype: DType) -> None:
        self._transform, self._real = transform, dtype.kind == "f"
        self._layout = transform.zeros(dtype=dtype)  # untouched zero pages, which take no memory
        rows = buffer_of(self._layout).size * (2 if self._real else 1)
        super().__init__(dtype, (rows, math.prod(transform.shape)))

    def _matvec(self, x: Array) -> Array:
        if self._real and np.iscomplexobj(x):
            return self._matvec(x.real) + 1j * self._matvec(x.imag)
        image = np.asarray(x, np.result_type(x.dtype, self.dtype)).reshape(self._transform.shape)
        vector = self._transform.forward(image).ravel()
        return vector.view(image.dtype) if self._real else vector

    def _rmatvec(self, y: Array) -> Array:
        if self._real and np.iscomplexobj(y):
            return self._rmatvec(y.real) + 1j * self._rmatvec(y.imag)
        vector = np.asarray(y, np.result_type(y.dtype, self.dtype)).ravel()
        image = self._transform.adjoint(self._layout.unravel(vector))
        return (image.real if self._real else image).ravel()

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("as_linear_operator", dtype=self.dtype), (self._transform,)
