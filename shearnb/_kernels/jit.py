"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without Numba's reference counting (_nrt).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk if any folder is writable."""
    # Numba names the cache file after the function and watches only the function's own file.
    # With the digest in the name, an edit to any kernel file starts a new cache.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A subroutine that is too short to pay for passing its arrays."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def subroutine(function: Function, *variant: int) -> Function:
    """Compile a function that only kernels call. A closure passes what sets it apart."""
    # Numba tells namesakes apart by a counter that differs between processes. Kernels that two
    # processes cached would then link to each other's variants.
    function.__qualname__ += "".join(f"_{part}" for part in variant)
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))
