"""Coefficients as one set of numbers, for NumPy's functions: all four cones and the low-pass."""

import inspect
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .._runtime.types import Array, DType
from .system import ShearletSystem, settings_of
from .tiling import Tiling
from .twins import with_twins

Function = Callable[..., Any]

# Each has f(conj z) = conj f(z), so the results for a tile and its twin are twins again.
_KEEP_TWINS: set[Function] = {
    *(np.add, np.subtract, np.multiply, np.true_divide, np.negative, np.positive, np.absolute),
    *(np.conjugate, np.square, np.reciprocal, np.sign, np.rint, np.isfinite, np.isinf, np.isnan),
    *(np.equal, np.not_equal, np.logical_and, np.logical_or, np.logical_xor, np.logical_not),
    *(np.exp, np.exp2, np.expm1, np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh),
    *(np.where, np.real, np.isclose, np.copy, np.zeros_like, np.ones_like),
}
_ELEMENTWISE: set[Function] = {
    *(np.where, np.clip, np.real, np.imag, np.angle, np.isclose),
    *(np.copy, np.zeros_like, np.ones_like),
}
_STATISTICS: set[Function] = {
    *(np.max, np.amax, np.min, np.amin, np.sum, np.mean, np.std, np.var, np.linalg.norm),
    *(np.median, np.percentile, np.quantile, np.count_nonzero, np.any, np.all),
}
_OF_TWO_SETS: set[Function] = {np.vdot, np.allclose, np.array_equal, np.array_equiv}

_NOT_AN_ARRAY = (
    "Coefficients are not one array. c[cone, j, s] is a tile; c.map(function) and "
    "shearnb.threshold change all tiles; np.max, np.sum, np.median and the like take c itself; "
    "c.save writes a file; and c.ravel() is a vector for solvers, with twins merged and scaled"
)


class CoefficientSet(NDArrayOperatorsMixin):
    """The buffer of `Coefficients`, and all that does not depend on which tile a number is in."""

    def __init__(self, transform: ShearletSystem, data: Array) -> None:
        self._transform, self._data = transform, data

    @property
    def is_real(self) -> bool:
        """Whether they belong to a real image, so that half of the tiles are implied."""
        return bool(self._data.shape[-1] == self._tiling.stored_size(real=True))

    @property
    def dtype(self) -> DType:
        return self._data.dtype

    @property
    def _tiling(self) -> Tiling:
        return settings_of(self._transform).tiling

    def _like(self, data: Array) -> Self:
        return type(self)(self._transform, data)

    def _all_cones(self) -> Array:
        return with_twins(self._tiling, self._data) if self.is_real else self._data

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        raise TypeError(_NOT_AN_ARRAY)

    def __bool__(self) -> bool:
        raise ValueError("Coefficients have no single truth value; use np.any(c) or np.all(c)")

    if not TYPE_CHECKING:  # type checkers would then accept any name

        def __getattr__(self, name):
            known = {function.__name__ for function in _STATISTICS | _ELEMENTWISE}
            advice = f"; use np.{name}(c)" if name in known else ""
            raise AttributeError(f"Coefficients have no attribute {name!r}{advice}")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (target,) = options.pop("out", (None,))[:1]
        if method != "__call__" or ufunc.signature or ufunc.nout > 1 or options:
            raise TypeError(_NOT_AN_ARRAY)
        if target is None:
            return self._like(ufunc(*self._buffers(ufunc, inputs)))
        if not isinstance(target, CoefficientSet):
            raise TypeError(_NOT_AN_ARRAY)
        *buffers, result = self._buffers(ufunc, [*inputs, target])
        if result is not target._data:
            raise TypeError(
                "the result is not that of a real image and cannot be stored in place; "
                "write c = c * x, not c *= x"
            )
        ufunc(*buffers, out=result)
        return target

    def __array_function__(
        self, function: Function, types: Any, arguments: Sequence[Any], options: dict[str, Any]
    ) -> Any:
        if function in _STATISTICS:
            call = inspect.signature(function).bind(*arguments, **options).arguments
            (_, c), *others = call.items()
            if call.get("axis") is not None or {"out", "where", "weights", "keepdims"} & set(call):
                raise TypeError(
                    f"np.{function.__name__} of Coefficients is one number for all of them; for "
                    "less, pass it a tile, c[cone, j, s], or one image of a batch, c.select(i)"
                )
            if c is self:
                return function(self._all_cones().reshape(-1), **dict(others))
        elif function in _OF_TWO_SETS and len(arguments) >= 2:
            return function(*self._buffers(function, arguments[:2]), *arguments[2:], **options)
        elif function in _ELEMENTWISE and not (function is np.where and len(arguments) == 1):
            if "shape" in options or any(
                isinstance(x, np.ndarray | CoefficientSet) for x in options.values()
            ):
                raise TypeError(
                    f"pass the operands of np.{function.__name__} by position, and no out"
                )
            result = function(*self._buffers(function, arguments), **options)
            return self._like(np.array(result))  # np.real gives a view
        # NumPy's own code: it reads an attribute, as np.size does, or meets the error of __array__.
        return inspect.unwrap(function)(*arguments, **options)

    def _buffers(self, function: Function, inputs: Sequence[Any]) -> list[Any]:
        """The operands as arrays and numbers: the stored cones if they suffice, else all four."""
        as_is = CoefficientSet | None if function is np.clip else CoefficientSet
        operands = [x if isinstance(x, as_is) else _scalar(x) for x in inputs]
        sets = [x for x in operands if isinstance(x, CoefficientSet)]
        for other in sets:
            settings_of(self._transform).require_same(settings_of(other._transform))
        halved = all(x.is_real for x in sets) and _keeps_twins(function, operands)
        return [
            (x._data if halved else x._all_cones()) if isinstance(x, CoefficientSet) else x
            for x in operands
        ]


def _keeps_twins(function: Function, operands: list[Any]) -> bool:
    """Whether the function works entry by entry, and conjugating the sets conjugates its result."""
    if function in _OF_TWO_SETS or any(isinstance(x, complex) and x.imag for x in operands):
        return False
    if function in (np.power, np.float_power):  # in these two cases, no branch cut is met
        base, exponent = operands[:2]
        is_whole = isinstance(exponent, int | float) and exponent % 1 == 0
        if is_whole or (isinstance(base, int | float) and base > 0):
            return True
    values = (x._data if isinstance(x, CoefficientSet) else x for x in operands)
    return function in _KEEP_TWINS or not any(map(np.iscomplexobj, values))


def buffer_of(c: CoefficientSet) -> Array:
    """The stored coefficients themselves, laid out as in docs/file-format.md."""
    return c._data


def _scalar(value: Any) -> bool | int | float | complex:
    """A Python number, which unlike a NumPy one leaves single precision alone."""
    array = np.asarray(value)
    if array.ndim or array.dtype.kind not in "biufc":
        raise TypeError(
            f"Coefficients combine with numbers and with Coefficients, not {type(value).__name__}"
            "; for a factor for each scale or tile, use c.map(lambda tile, key: ...)"
        )
    return array.item()
