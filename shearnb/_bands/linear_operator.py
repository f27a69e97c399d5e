"""The bands as a SciPy `LinearOperator`."""

import math
from operator import methodcaller
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._runtime.types import Array, DType, complex_type


class FlatBands(LinearOperator):  # type: ignore[misc]
    """`forward` between flat arrays. An analytic band's rows are real and imaginary in turn."""

    def __init__(self, bands: Any, dtype: DType) -> None:
        self._bands, pixels = bands, math.prod(bands.shape)
        super().__init__(dtype, (bands.n_bands * pixels * (2 if bands.analytic else 1), pixels))

    def _matvec(self, x: Array) -> Array:
        if self._bands.analytic and np.iscomplexobj(x):
            return self._matvec(x.real) + 1j * self._matvec(x.imag)
        image = np.asarray(x, np.result_type(x.dtype, self.dtype)).reshape(self._bands.shape)
        return self._bands.forward(image).ravel().view(image.dtype)

    def _rmatvec(self, y: Array) -> Array:
        if self._bands.analytic and np.iscomplexobj(y):
            return self._rmatvec(y.real) + 1j * self._rmatvec(y.imag)
        vector = np.ascontiguousarray(y, np.result_type(y.dtype, self.dtype)).ravel()
        if self._bands.analytic:
            vector = vector.view(complex_type(vector.dtype))
        return self._bands.adjoint(vector.reshape(-1, *self._bands.shape)).ravel()

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("as_linear_operator", dtype=self.dtype), (self._bands,)
