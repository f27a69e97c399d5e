"""Thresholding and quantising coefficients. The low-pass is left alone unless asked for."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import Array
from .arithmetic import buffer_of
from .coefficients import Coefficients
from .system import settings_of


@overload
def threshold(
    c: Coefficients, value: float | Coefficients, *, mode: str = ..., lowpass: bool = ...
) -> Coefficients: ...
@overload
def threshold(c: ArrayLike, value: ArrayLike, *, mode: str = ..., lowpass: bool = ...) -> Array: ...


@public
@checks.quiet_arithmetic
def threshold(c: Any, value: Any, *, mode: str = "hard", lowpass: bool = False) -> Any:
    """Zero what is smaller in modulus than `value`; in soft mode, also shrink the rest by it.

    Parameters
    ----------
    c : Coefficients or array
    value : float, array or Coefficients
        For an array, anything that broadcasts to its shape. For Coefficients, a number, or
        Coefficients with a threshold for each coefficient.
    mode : {"hard", "soft"}
    lowpass : bool
        Whether to threshold the low-pass of Coefficients too. A plain array has none to protect.
    """
    checks.choice(mode, "mode", ("hard", "soft"))
    if isinstance(value, Coefficients) and isinstance(c, Coefficients):
        settings_of(c.transform).require_same(settings_of(value.transform))
        if c.is_real != value.is_real:
            c, value = c.to_complex(), value.to_complex()
    data = _data_of(c)
    level = _levels(value, c, data)
    modulus = np.abs(data)
    if mode == "hard":
        return _result(c, data * (modulus >= level), lowpass)
    checks.require_finite_result(modulus, data, "coefficients")
    kept = np.maximum(modulus - level, 0).astype(modulus.dtype, copy=False)
    return _result(c, data * (kept / np.where(modulus > 0, modulus, 1)), lowpass)


def _levels(value: Any, c: Any, data: Array) -> Array | float:
    """The thresholds for `data`, the entries of `c`."""
    if isinstance(value, Coefficients):
        if not isinstance(c, Coefficients):
            raise TypeError("value is Coefficients, so c must be too; for an array, pass an array")
        levels = buffer_of(value)
    elif np.isscalar(value) or value is None or getattr(value, "shape", None) == ():
        return checks.positive(value, "value", or_zero=True)
    elif isinstance(c, Coefficients):
        raise TypeError(
            "value must be a real number or Coefficients, since tiles have no common shape; for a "
            "threshold by scale, use c.map(lambda tile, key: threshold(tile, values[key[1]]))"
        )
    else:
        levels = checks.as_numbers(value, "value")
        if levels.dtype.kind == "b":
            raise TypeError("value must hold thresholds, not booleans; to mask, use c * mask")
        sides = zip(levels.shape[::-1], data.shape[::-1], strict=False)
        if levels.ndim > data.ndim or any(side not in (1, full) for side, full in sides):
            raise ValueError(
                f"value of shape {levels.shape} does not broadcast to the coefficients' shape "
                f"{data.shape}; for one threshold for each band, pass value[:, None, None]"
            )
    if levels.dtype.kind == "c" or not np.all(levels >= 0):
        raise ValueError(
            "value must hold real thresholds that are not negative or NaN; use abs(value)"
        )
    # An array's levels are rounded as a single number would be.
    return levels if isinstance(value, Coefficients) else levels.astype(data.real.dtype, copy=False)


@public
def keep_largest(c: Coefficients, n: int) -> Coefficients:
    """Keep the low-pass and, for each image, the n tile coefficients of largest modulus.

    The coefficients of a real image come in twins, which count as two; an odd n is rounded down.
    """
    if not isinstance(c, Coefficients):
        raise TypeError(f"c must be Coefficients, got {type(c).__name__}")
    kept = checks.integer(n, "n", minimum=0) // (2 if c.is_real else 1)
    result = Coefficients(c.transform, _data_of(c).copy())
    tiles = buffer_of(result)[..., settings_of(c.transform).tiling.lowpass_size :]
    dropped = tiles.shape[-1] - kept
    if dropped > 0:
        smallest = np.argpartition(np.abs(tiles), dropped - 1, axis=-1)[..., :dropped]
        np.put_along_axis(tiles, smallest, 0, axis=-1)
    return result


@overload
def quantize(c: Coefficients, step: float, *, lowpass: bool = ...) -> Coefficients: ...
@overload
def quantize(c: ArrayLike, step: float, *, lowpass: bool = ...) -> Array: ...


@public
def quantize(c: Any, step: float, *, lowpass: bool = False) -> Any:
    """Round real and imaginary parts to the nearest multiple of `step`."""
    step, data = checks.positive(step, "step"), _data_of(c)
    try:
        with np.errstate(all="raise", under="ignore"):
            rounded = np.round(data / step) * step
    except FloatingPointError:
        rounded = _quantized_in_double(data, step)
    return _result(c, rounded, lowpass)


@checks.quiet_arithmetic
def _quantized_in_double(data: Array, step: float) -> Array:
    """For an extreme step. A value of more steps than a float can count is already the nearest."""
    parts = data.ravel().view(data.real.dtype)
    steps = np.round(parts.astype(float) / step)
    rounded = np.where(np.isinf(steps), parts, steps * step).astype(parts.dtype)
    checks.require_finite_result(rounded, data, "coefficients")
    return rounded.view(data.dtype).reshape(data.shape)


def _data_of(c: Any) -> Array:
    return checks.clean(buffer_of(c) if isinstance(c, Coefficients) else c, "coefficients")


def _result(c: Any, data: Array, lowpass: bool) -> Any:
    if not isinstance(c, Coefficients):
        return data
    result = Coefficients(c.transform, data)
    if not checks.flag(lowpass, "lowpass"):
        result.lowpass = c.lowpass
    return result
