"""The three ways in which a function here is compiled."""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba

from .disk_cache import DiskCache
from .interrupts import interrupts_between_passes

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without Numba's reference counting (_nrt).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function, *variant: int) -> Function:
    """Compile a function that Python calls. A closure passes all that sets it apart.

    It is cached on disk if any folder is writable.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_interpret)
    dispatcher = numba.njit(**_OPTIONS)(_named(function, variant))
    dispatcher._cache = DiskCache(function)  # Numba has no public way to choose a cache
    dispatcher.compile = interrupts_between_passes()(dispatcher.compile)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A subroutine that is too short to pay for passing its arrays."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def subroutine(function: Function, *variant: int) -> Function:
    """Compile a function that only kernels call. A closure passes all that sets it apart."""
    compile_ = numba.njit(no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, compile_(_named(function, variant)))


def _named(function: Function, variant: tuple[int, ...]) -> Function:
    # Numba tells namesakes apart by a counter that differs between processes. Kernels that two
    # processes cached would then link to each other's variants.
    function.__qualname__ += "".join(f"_{part}" for part in variant)
    return function


def _refuse_to_interpret(*arguments: Any, **options: Any) -> NoReturn:
    raise RuntimeError(
        "shearnb's kernels are made of SIMD instructions, which Python cannot interpret: "
        "unset NUMBA_DISABLE_JIT, or set it to 0, before Python starts"
    )
