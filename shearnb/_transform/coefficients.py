"""Shearlet coefficients: one buffer, read and written by tile."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.memory.cache import cached_property
from .._runtime.public import public
from .._runtime.types import Array, Key, complex_type, precision_of
from . import archive
from .arithmetic import CoefficientSet
from .system import settings_of
from .twins import ImpliedTile, check_assignment, opposite, twin


@public
class Coefficients(CoefficientSet):
    """The low-pass and the tiles of one image or a batch, as `ShearletTransform.forward` makes.

    ``c[cone, j, s]`` is a view of one tile, of shape (..., L¹, L²). For a real image, only cones
    11 and 21 are stored. Cones 12 and 22 then read as read-only copies, and assigning a whole
    tile to them sets its twin. So change many tiles with `map`, not in a loop over the keys.

    Arithmetic, comparisons and NumPy's element-wise functions act on all coefficients, with
    scalars or with coefficients of the same transform. So do statistics such as `numpy.max`.
    """

    @property
    def transform(self) -> Any:
        """The `ShearletTransform` that these coefficients belong to."""
        return self._transform

    @property
    def batch_shape(self) -> tuple[int, ...]:
        return self._data.shape[:-1]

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

    @cached_property
    def _changed(self) -> set[Key]:
        """The keys that were assigned to, for `check_assignment`."""
        return set()

    def __getitem__(self, key: Key) -> Array:
        stored, implied = self._stored(key)
        return ImpliedTile.of(stored) if implied else stored

    def __setitem__(self, key: Key, values: ArrayLike) -> None:
        stored, implied = self._stored(key)
        array = _fitted(values, key, stored.shape, "a tile")
        if np.iscomplexobj(array) and not np.iscomplexobj(stored):
            raise TypeError(f"these coefficients are {self.dtype} and cannot hold complex values")
        array = twin(array) if implied else array
        if self.is_real:
            check_assignment(key, stored, array, self._changed)
        stored[...] = array

    def _stored(self, key: Key) -> tuple[Array, bool]:
        self._tiling.tile(key)
        implied = key[0] in (12, 22) and self.is_real
        return self._tiling.view(self._data, opposite(key) if implied else key), implied

    def map(self, function: Callable[[Array, Key], ArrayLike]) -> Coefficients:
        """New coefficients, with ``function(tile, key)`` for each tile and the same low-pass.

        `function` gets a copy of the tile, with the batch axes in front, and returns anything that
        broadcasts to it. For a real image it sees cones 11 and 21, and their twins follow;
        `to_complex` gives all four. The precision stays as it is.
        """
        if not callable(function):
            raise TypeError(f"map needs a function(tile, key), got {type(function).__name__}")
        data = self._data.copy()
        for key in self._tiling.keys(real=self.is_real):
            tile = self[key].copy()
            values = _fitted(function(tile, key), key, tile.shape, "what the function returns")
            if not np.can_cast(values.dtype, data.dtype, "same_kind"):
                # As a Python number, it widens the kind and leaves the precision alone.
                data = data.astype(np.result_type(data, values.dtype.type(0).item()))
            self._tiling.view(data, key)[...] = values
        return self._like(data)

    def select(self, index: Any) -> Coefficients:
        """The coefficients of ``images[index]``, from those of a batch of images.

        As in NumPy, integers and slices give a view.
        """
        indices = index if isinstance(index, tuple) else (index,)
        try:
            return self._like(self._data[(*indices, slice(None))])
        except IndexError:
            raise IndexError(
                f"{index!r} is no index into a batch of shape {self.batch_shape}"
            ) from None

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
        data = values.astype(dtype).reshape(self._data.shape)
        if self.is_real:
            data[..., self._tiling.lowpass_size :] *= math.sqrt(0.5)
        return self._like(data)

    def copy(self) -> Coefficients:
        return self._like(self._data.copy())

    def to_complex(self) -> Coefficients:
        """A copy that stores all four cones, so that each can be changed on its own."""
        return self._like(self._all_cones()) if self.is_real else self.copy()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the coefficients and their transform's settings to a file that `load` reads."""
        archive.write(path, settings_of(self._transform), self._data)

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, Any]) -> Coefficients:
        return self.copy()

    def __repr__(self) -> str:
        (height, width), scales = self._transform.shape, self._transform.scales
        kind = "real" if self.is_real else "complex"
        images = f"{kind} {height}×{width} image"
        images = f"a batch {self.batch_shape} of {images}s" if self.batch_shape else f"a {images}"
        return (
            f"<Coefficients of {images}: {len(self)} tiles at scales {scales[0]} to {scales[-1]}, "
            f"{self.size:,} {self.dtype} values in {self.nbytes / 1e6:.3g} MB>"
        )


def _fitted(values: ArrayLike, key: Key, shape: tuple[int, ...], name: str) -> Array:
    array = checks.as_numbers(values, name)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(f"tile {key} has shape {shape}, got {array.shape}") from None
