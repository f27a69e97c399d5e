"""Turning what users pass into clean values, or into errors that name the cause and the fix."""

import math
import numbers
from collections.abc import Collection
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .memory.limit import require_memory
from .types import Array, DType

# A decorator for NumPy arithmetic on users' data, whatever `numpy.seterr` says. Underflow is
# harmless, and overflow is reported once, by `require_finite_result`.
quiet_arithmetic = np.errstate(under="ignore", over="ignore", invalid="ignore")

_SAFE_NORM = {size: math.sqrt(np.finfo(f"f{size}").max) for size in (4, 8)}  # by a real's bytes


def as_numbers(values: ArrayLike, name: str) -> Array:
    """View `values` as a numeric array, without copying or reading an array's contents."""
    array, mask = numbers_and_mask(values, name)
    if mask is not None:
        raise ValueError(
            f"{name} has {mask.sum()} masked values, and the transform needs all of them; fill "
            "them first, as numpy.ma.filled or shearnb.inpaint does"
        )
    return array


def numbers_and_mask(values: Any, name: str) -> tuple[Array, Array | None]:
    """The values as an array of numbers, and their mask, or None if none of them is masked.

    `numpy.asarray` drops the masks of NumPy, astropy and Dask, and those of a list's items.
    """
    if hasattr(values, "__dask_graph__"):
        values = values.compute()
    if isinstance(values, list | tuple) and any(map(_may_be_masked, values)):
        parts = [numbers_and_mask(each, name) for each in values]
        masks = [np.zeros(part.shape, bool) if mask is None else mask for part, mask in parts]
        array, mask = _plain_numbers([part for part, _ in parts], name), np.array(masks)
    elif _may_be_masked(values):
        array = _plain_numbers(values, name)
        mask = np.broadcast_to(np.asarray(values.mask, bool), array.shape)
    else:
        return _plain_numbers(values, name), None
    return array, mask if mask.any() else None


def _may_be_masked(values: Any) -> bool:
    mask = getattr(values, "mask", None)  # a method, in pandas
    return isinstance(mask, np.ndarray | np.bool_ | bool) or hasattr(values, "__dask_graph__")


def _plain_numbers(values: Any, name: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not rectangular: its rows differ in length") from error
    if array.dtype.kind not in "biufc":
        got = type(values).__name__ if array.ndim == 0 else f"dtype {array.dtype}"
        raise TypeError(f"{name} must be an array of numbers, got {got}")
    return array


def working_type(dtype: DType) -> DType:
    """Single precision for float16, float32 and complex64; double for everything else."""
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize <= 8 else np.complex128)
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def clean(values: ArrayLike, name: str) -> Array:
    """A contiguous, finite array of the working type. It may be the input: do not write to it."""
    array = as_numbers(values, name)
    nbytes = array.size * working_type(array.dtype).itemsize
    require_memory(nbytes, f"{name} of shape {array.shape}")
    return finite(array, name)


def finite(array: Array, name: str) -> Array:
    """The result of `as_numbers` as a contiguous array of its working type. It must be finite."""
    return screened(array, name)[0]


def screened(array: Array, name: str, gain: float = 1.0) -> tuple[Array, bool]:
    """The array in its working type, refused unless finite; and whether it `may_overflow`."""
    converted, dtype = array, working_type(array.dtype)
    if type(array) is not np.ndarray or array.dtype != dtype or not array.flags.carray:
        with np.errstate(all="ignore"):  # a long double may not fit
            converted = np.array(array, dtype, order="C")
    if at_risk := may_overflow(converted, gain):
        require_finite_result(converted, array, name)
    return converted, at_risk


def require_finite(array: Array, name: str) -> None:
    sound = np.isfinite(array)
    if not sound.all():
        first = tuple(int(i) for i in np.unravel_index(np.argmin(sound), array.shape))
        raise ValueError(
            f"{name} must be finite, but NaN or infinity stands at {np.sum(~sound)} of its "
            f"{array.size} entries, first at {first}; replace them, e.g. with numpy.nan_to_num"
        )


def require_finite_result(result: Array, source: Array, name: str) -> None:
    """Refuse a result with NaN or infinity, and say what in its `source` is the cause.

    A NaN in the source spreads to the result, so an adjoint need not read its large input twice.
    """
    if not np.isfinite(result).all():
        require_finite(source, name)
        raise ValueError(
            f"{result.dtype} overflows, as the values of {name} are too large: they reach "
            f"{extreme_value(source)!s}. If that is a no-data value, replace it first, or fill "
            "those pixels with shearnb.inpaint; otherwise scale the values down"
        )


def may_overflow(source: Array, gain: float = 1.0) -> bool:
    """Whether a transform's result is worth checking, which takes far longer than this.

    The unweighted transforms multiply the norm by no more than a small multiple of the number of
    pixels, and the weights by `gain`. That is far less than the square root of the largest float,
    which is 2e19 in single precision, so a norm below that root is safe. NaN counts as unsafe.
    """
    parts = source.ravel().view(source.real.dtype)
    norm = math.sqrt(np.einsum("i,i", parts, parts))  # infinite from that root on, with no warning
    return not max(norm, 1) * max(gain, 1) < _SAFE_NORM[parts.itemsize]


def extreme_value(array: Array) -> Any:
    """The real or imaginary part that is farthest from zero."""
    parts = np.ravel(array).view(array.real.dtype)
    return max(parts.min(initial=0), parts.max(initial=0), key=abs)


def colour_hint(shape: tuple[int, ...]) -> str:
    """Advice to append to an error about a shape that looks like a colour image's."""
    if len(shape) < 3 or shape[-1] not in (1, 2, 3, 4):
        return ""
    return (
        ". This looks like a colour image: convert it to grey (image[..., :3].mean(axis=-1)), or "
        "move the channels to the front (numpy.moveaxis(image, -1, 0)) to transform each of them"
    )


def sides(shape: Any, wanted: str) -> tuple[int, ...]:
    """The sides of an image's shape, however many. `wanted` says what an error should ask for."""
    if isinstance(shape, np.ndarray) and shape.ndim == 1:
        shape = shape.tolist()
    if not isinstance(shape, tuple | list):
        got = "an image; pass image.shape" if hasattr(shape, "shape") else repr(shape)
        raise TypeError(f"{wanted}, got {got}")
    return tuple(integer(side, "each side of shape", minimum=1) for side in shape)


def integer(value: Any, name: str, *, minimum: int, even: bool = False) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    if int(value) < minimum or (even and int(value) % 2):
        rule = f"{'even and ' if even else ''}at least {minimum}"
        raise ValueError(f"{name} must be {rule}, got {value}")
    return int(value)


def oversampling(value: Any) -> int:
    return integer(value, "oversampling", minimum=2, even=True)


def workers(value: Any) -> int | None:
    return None if value is None else integer(value, "workers", minimum=1)


def exact_real(value: Any, name: str) -> Fraction:
    """The exact value of a finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, got {value!r}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, got {value}")
    return Fraction(float(value))


def positive(value: Any, name: str, *, or_zero: bool = False) -> float:
    number = float(exact_real(value, name))
    if number < 0 or (number == 0 and not or_zero):
        raise ValueError(f"{name} must be {'zero or ' if or_zero else ''}positive, got {value}")
    return number


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def choice(value: Any, name: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}")
    return value
