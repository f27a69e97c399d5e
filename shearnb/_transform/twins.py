"""The tiles of a real image in cones 12 and 22, which those in cones 11 and 21 imply.

A tile's *twin* is the tile of the same scale and shear in the opposite cone. Only one is stored.
"""

import warnings
from typing import Any

import numpy as np

from .._runtime.checks import quiet_arithmetic
from .._runtime.types import Array, Key
from .tiling import Tiling

_OPPOSITE = {11: 12, 12: 11, 21: 22, 22: 21}
_ROUNDINGS = 16  # twins that were computed apart may differ by this many ε of the largest value
_ADVICE = (
    "Use c = c.map(lambda tile, key: ...), which changes each pair once, or c = c.to_complex(), "
    "whose four cones are independent"
)


def twin(tile: Array) -> Array:
    """For a real image, the tile of the opposite cone: conjugated, with both indices negated."""
    mirrored = np.roll(tile[..., ::-1, ::-1], 1, axis=(-2, -1))
    return mirrored.conj() if np.iscomplexobj(mirrored) else mirrored


def with_twins(tiling: Tiling, data: Array) -> Array:
    """A new buffer of all four cones, from the buffer of a real image."""
    full = np.empty((*data.shape[:-1], tiling.stored_size(real=False)), data.dtype)
    full[..., : data.shape[-1]] = data
    for key in tiling.keys(real=True):
        tiling.view(full, opposite(key))[...] = twin(tiling.view(data, key))
    return full


def opposite(key: Key) -> Key:
    return _OPPOSITE[key[0]], key[1], key[2]


class ImpliedTile(np.ndarray[Any, Any]):
    """A twin that was computed on request. A write to it would be lost, so it raises an error."""

    @classmethod
    def of(cls, stored: Array) -> Array:
        tile = twin(stored)
        tile.flags.writeable = False
        return tile.view(cls)

    def _writable(self) -> Array:
        if not self.flags.writeable:
            raise ValueError(
                "for a real image, the tiles of cones 12 and 22 are read-only twins of those of "
                "cones 11 and 21. Earlier writes stand: a loop over the keys that stops in cone 12 "
                "has changed cone 11, and so cone 12, but not cones 21 and 22. " + _ADVICE
            )
        return np.asarray(self)

    def __setitem__(self, index: Any, values: Any) -> None:
        self._writable()[index] = values

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(x: Any) -> Any:
            return np.asarray(x) if isinstance(x, ImpliedTile) else x

        if "out" in options:
            targets = (x._writable() if isinstance(x, ImpliedTile) else x for x in options["out"])
            options["out"] = tuple(targets)
        options = {name: plain(x) for name, x in options.items()}
        return getattr(ufunc, method)(*map(plain, inputs), **options)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def check_assignment(key: Key, old: Array, new: Array, changed: set[Key]) -> None:
    """Warn of an assignment that treats a tile and its twin as two, and note it in `changed`.

    `old` and `new` are the values of the stored tile. These are the two loops that it catches:

        for key in c: c[key] = 2 * c[key]          # doubles each pair twice
        for key in others: c[key] = 0              # also clears the twin of the tile that it spares
    """
    if key in changed:  # the user works on one tile, under one name
        return
    is_implied, twice = key[0] in (12, 22), opposite(key) in changed
    in_a_loop = len(changed) >= 2  # one or two assignments may well be meant
    overwrites = is_implied and in_a_loop and old.any()
    if (twice or is_implied) and _agree(old, new):
        return
    if twice or overwrites:
        warnings.warn(
            "for a real image, a tile of cone 12 or 22 and its twin in cone 11 or 21 are one: "
            "assigning to either sets both, so a loop over all keys changes each pair twice, or "
            "overwrites what it meant to keep. " + _ADVICE,
            stacklevel=3,
        )
    changed.discard(opposite(key))
    changed.add(key)


@quiet_arithmetic
def _agree(old: Array, new: Array) -> bool:
    """Whether two tiles are equal but for round-off."""
    if np.may_share_memory(old, new):  # after c[key] *= 2, the old values are gone
        return False
    if old.dtype.kind not in "fc":
        return np.array_equal(old, new)
    largest = np.abs(old).max(initial=0, where=np.isfinite(old))
    slack = _ROUNDINGS * np.finfo(old.dtype).eps * largest
    return np.allclose(old, new, rtol=0, atol=slack, equal_nan=True)
