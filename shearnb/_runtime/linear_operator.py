"""A transform as a SciPy `LinearOperator` on flattened images."""

import math
from collections.abc import Callable
from operator import methodcaller
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .types import Array, DType, complex_type


class FlatTransform(LinearOperator):  # type: ignore[misc]
    """``transform.forward(image).ravel()``, which has `size` entries, and its `adjoint`.

    With `in_pairs`, it is a real matrix that has two rows for each complex entry.
    """

    def __init__(
        self,
        transform: Any,
        adjoint: Callable[[Array], Array],
        size: int,
        dtype: DType,
        *,
        in_pairs: bool,
    ) -> None:
        self._transform, self._to_image, self._in_pairs = transform, adjoint, in_pairs
        super().__init__(dtype, (2 * size if in_pairs else size, math.prod(transform.shape)))

    def _matvec(self, x: Array) -> Array:
        if self._in_pairs and np.iscomplexobj(x):
            return self._matvec(x.real) + 1j * self._matvec(x.imag)
        image = np.asarray(x, np.result_type(x.dtype, self.dtype)).reshape(self._transform.shape)
        vector = self._transform.forward(image).ravel()
        return vector.view(vector.real.dtype) if self._in_pairs else vector

    def _rmatvec(self, y: Array) -> Array:
        if self._in_pairs and np.iscomplexobj(y):
            return self._rmatvec(y.real) + 1j * self._rmatvec(y.imag)
        vector = np.ascontiguousarray(y, np.result_type(y.dtype, self.dtype)).ravel()
        if self._in_pairs:
            return self._to_image(vector.view(complex_type(vector.dtype))).real.ravel()
        return self._to_image(vector).ravel()

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller("as_linear_operator", dtype=self.dtype), (self._transform,)
