"""A cache of recently used plans, bounded in bytes as well as in number."""

import functools
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from typing import Any, Protocol, TypeVar, cast

MAX_BYTES = 512 * 2**20  # the memory that may stay in use between calls
MAX_ENTRIES = 64  # each lookup copies the dict


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Builder = TypeVar("Builder", bound=Callable[..., _Sized])
Value = TypeVar("Value")

# The dict is replaced, never changed. That needs no lock, which a fork could leave held; at
# worst, a race forgets an entry.
_entries: dict[Hashable, _Sized] = {}


def cached(build: Builder) -> Builder:
    """Remember what `build` returns for its (positional, hashable) arguments."""

    @functools.wraps(build)
    def lookup(*arguments: Hashable) -> Any:
        global _entries
        key = (build, arguments)
        value = _entries.get(key)
        if value is None:
            value = build(*arguments)
        if value.nbytes <= MAX_BYTES:
            entries = dict(_entries)
            entries.pop(key, None)
            entries[key] = value
            while len(entries) > MAX_ENTRIES or _total(entries) > MAX_BYTES:
                del entries[next(iter(entries))]
            _entries = entries
        return value

    return cast(Builder, lookup)


class cached_property(functools.cached_property[Value]):
    """Without Python 3.11's lock, which all instances share and a fork could leave held."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        super().__init__(function)
        self.lock = nullcontext()


def _total(entries: dict[Hashable, _Sized]) -> int:
    return sum(entry.nbytes for entry in entries.values())


def stored_bytes() -> int:
    return _total(_entries)


def clear() -> None:
    global _entries
    _entries = {}
