"""Shearlet coefficients: one buffer, read and written by tile."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from .._fourier import CONES
from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import Array, DType, Key, complex_type, precision_of
from . import archive
from .system import ShearletSystem, settings_of
from .tiling import Tiling

# These give the same result for a number and for its conjugate, or conjugate results.
_KEEP_TWINS = {np.add, np.subtract, np.multiply, np.true_divide, np.negative, np.positive}
_KEEP_TWINS |= {np.absolute, np.conjugate, np.square, np.reciprocal, np.sign, np.isfinite, np.isnan}


def twin(tile: Array) -> Array:
    """For a real image, the tile of the opposite cone: conjugated, with both indices negated."""
    mirrored: Array = np.roll(tile[..., ::-1, ::-1], 1, axis=(-2, -1))
    return mirrored.conj() if np.iscomplexobj(mirrored) else mirrored


@public
class Coefficients(NDArrayOperatorsMixin):
    """The low-pass and the tiles of one image or a batch, as `ShearletTransform.forward` makes.

    ``c[cone, j, s]`` is a view of one tile, of shape (..., L¹, L²). For a real image, only cones
    11 and 21 are stored. Cones 12 and 22 then read as read-only copies, and assigning a whole
    tile to them sets its twin.

    Arithmetic, comparisons and NumPy's element-wise functions act on all coefficients, with
    scalars or with coefficients of the same transform.
    """

    def __init__(self, transform: ShearletSystem, data: Array) -> None:
        self._transform, self._data = transform, data

    @property
    def transform(self) -> Any:
        """The `ShearletTransform` that these coefficients belong to."""
        return self._transform

    @property
    def is_real(self) -> bool:
        """Whether they belong to a real image, so that half of the tiles are implied."""
        return bool(self._data.shape[-1] == self._tiling.stored_size(real=True))

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return self._data.shape[:-1]

    @property
    def dtype(self) -> DType:
        return self._data.dtype

    @property
    def size(self) -> int:
        """The number of coefficients, implied ones included."""
        return math.prod(self.batch_shape) * self._tiling.stored_size(real=False)

    @property
    def nbytes(self) -> int:
        return self._data.nbytes

    @property
    def lowpass(self) -> Array:
        """A view of the low-pass of both sectors, of shape (..., 2, rows, N + 1)."""
        tiling = self._tiling
        return self._data[..., : tiling.lowpass_size].reshape(
            self.batch_shape + tiling.lowpass_shape
        )

    @lowpass.setter
    def lowpass(self, values: ArrayLike) -> None:
        self.lowpass[...] = values

    @property
    def _tiling(self) -> Tiling:
        return settings_of(self._transform).tiling

    @property
    def _tiles(self) -> Array:
        """A view of all stored coefficients but the low-pass."""
        return self._data[..., self._tiling.lowpass_size :]

    def __getitem__(self, key: Key) -> Array:
        stored, implied = self._stored(key)
        if not implied:
            return stored
        copy = twin(stored)
        copy.flags.writeable = False  # a write to the copy would vanish
        return copy

    def __setitem__(self, key: Key, values: ArrayLike) -> None:
        stored, implied = self._stored(key)
        array = checks.as_numbers(values, "a tile")
        if np.iscomplexobj(array) and not np.iscomplexobj(stored):
            raise TypeError(f"these coefficients are {self.dtype} and cannot hold complex values")
        try:
            array = np.broadcast_to(array, stored.shape)
        except ValueError:
            raise ValueError(f"tile {key} has shape {stored.shape}, got {array.shape}") from None
        stored[...] = twin(array) if implied else array

    def _stored(self, key: Key) -> tuple[Array, bool]:
        tiling = self._tiling
        tile, half = tiling.tile(key), CONES.index(key[0])
        implied = half >= 2 and self.is_real
        start = (half - 2 if implied else half) * tiling.cone_size + tile.offset
        view = self._tiles[..., start : start + tile.size]
        return view.reshape(self.batch_shape + tile.shape), implied

    def keys(self) -> list[Key]:
        """Every tile's (cone, scale j, shear s), implied tiles included."""
        return self._transform.keys()

    def values(self) -> Iterator[Array]:
        return (self[key] for key in self)

    def items(self) -> Iterator[tuple[Key, Array]]:
        return ((key, self[key]) for key in self)

    def __iter__(self) -> Iterator[Key]:
        return iter(self.keys())

    def __len__(self) -> int:
        return 4 * len(self._tiling.tiles)

    def __contains__(self, key: object) -> bool:
        return key in self.keys()

    def ravel(self) -> Array:
        """A new 1-D array with the Euclidean norm of the whole set.

        For a real image it holds the low-pass and √2 times the stored tiles.
        """
        scaled = self._data * precision_of(self.dtype).type(math.sqrt(2) if self.is_real else 1)
        self._like(scaled).lowpass = self.lowpass
        return scaled.reshape(-1)

    def unravel(self, vector: ArrayLike) -> Coefficients:
        """Undo `ravel`: new coefficients, laid out like these.

        A real vector of twice the length is read as pairs of real and imaginary parts.
        """
        values, size = checks.clean(vector, "vector"), self._data.size
        dtype = complex_type(precision_of(values.dtype))
        if values.shape == (2 * size,) and not np.iscomplexobj(values):
            values = values.view(dtype)
        if values.shape != (size,):
            raise ValueError(f"vector must have shape ({size},), as ravel's; got {values.shape}")
        result = self._like(values.astype(dtype).reshape(self._data.shape))
        if self.is_real:
            result._tiles[...] *= math.sqrt(0.5)
        return result

    def copy(self) -> Coefficients:
        return self._like(self._data.copy())

    def to_complex(self) -> Coefficients:
        """A copy that stores all four cones, so that each can be changed on its own."""
        if not self.is_real:
            return self.copy()
        tiling = self._tiling
        full = self._like(np.empty((*self.batch_shape, tiling.stored_size(real=False)), self.dtype))
        full.lowpass = self.lowpass
        for key, tile in self.items():
            full[key] = tile
        return full

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the coefficients and their transform's settings to a file that `load` reads."""
        archive.write(path, settings_of(self._transform), self._data)

    def _like(self, data: Array) -> Coefficients:
        return Coefficients(self._transform, data)

    def __copy__(self) -> Coefficients:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Coefficients:
        return self.copy()

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        raise TypeError("Coefficients are not one array; use c.ravel(), or c[cone, j, s]")

    def __bool__(self) -> bool:
        raise ValueError("Coefficients have no single truth value; use c.ravel().any() or .all()")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (target,) = options.pop("out", (None,))[:1]
        if method != "__call__" or ufunc.signature or ufunc.nout > 1 or options:
            raise TypeError("Coefficients allow only element-wise operations; use c.ravel()")
        operands = [x if isinstance(x, Coefficients) else _scalar(x) for x in inputs]
        sets = [x for x in (*operands, target) if isinstance(x, Coefficients)]
        for other in sets:
            settings_of(self._transform).require_same(settings_of(other._transform))
        keeps_twins = ufunc in _KEEP_TWINS or (ufunc is np.power and isinstance(operands[1], int))
        keeps_twins |= all(x.dtype.kind != "c" for x in sets)
        halved = keeps_twins and all(x.is_real for x in sets)
        halved &= not any(isinstance(x, complex) and x.imag for x in operands)

        def stored(x: Any) -> Any:
            if not isinstance(x, Coefficients):
                return x
            return x.to_complex()._data if x.is_real and not halved else x._data

        if target is None:
            return self._like(ufunc(*map(stored, operands)))
        if not isinstance(target, Coefficients) or (target.is_real and not halved):
            raise TypeError(
                "the result is not that of a real image and cannot be stored in place; "
                "write c = c * x, not c *= x"
            )
        ufunc(*map(stored, operands), out=target._data)
        return target

    def __repr__(self) -> str:
        (height, width), scales = self._transform.shape, self._transform.scales
        kind = "real" if self.is_real else "complex"
        images = f"{kind} {height}×{width} image"
        images = f"a batch {self.batch_shape} of {images}s" if self.batch_shape else f"a {images}"
        return (
            f"<Coefficients of {images}: {len(self)} tiles at scales {scales[0]} to {scales[-1]}, "
            f"{self.size:,} {self.dtype} values in {self.nbytes / 1e6:.3g} MB>"
        )


def buffer_of(c: Coefficients) -> Array:
    """The stored coefficients themselves, laid out as in docs/file-format.md."""
    return c._data


def _scalar(value: Any) -> bool | int | float | complex:
    """A Python number, which unlike a NumPy one leaves single precision alone."""
    array = np.asarray(value)
    if array.ndim or array.dtype.kind not in "biufc":
        raise TypeError(
            f"Coefficients combine with numbers and with Coefficients, not {type(value).__name__}"
        )
    number: complex = array.item()
    return number
