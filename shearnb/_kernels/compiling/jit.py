"""The ways in which a function here is compiled."""

from collections.abc import Callable
from typing import NoReturn, TypeVar, cast

import numba
from numba.core.dispatcher import Dispatcher

from .forks import make_forks_wait
from .interrupts import interrupts_between_passes
from .versions import disk_cache_optional, missing_names_explained

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels never allocate, so they can do without Numba's reference counting (_nrt).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_NOT_FOR_PYTHON = _OPTIONS | {"no_cpython_wrapper": True}

_in_use: list[object] = []  # keeps the code behind each address alive

make_forks_wait()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk if any folder is writable.

    Compiled code is told apart by name and argument types, so closures need a `__qualname__` each.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_interpret)
    return cast(Function, _cached(function, _OPTIONS))


@missing_names_explained()
def address_of(function: Callable[..., None], *arguments: numba.types.Type) -> int:
    """Compile a function now, for kernels to call by its address.

    That saves compile time: a `subroutine` is optimised again inside each of its callers.
    """
    if numba.config.DISABLE_JIT:
        _refuse_to_interpret()
    dispatcher = _cached(function, _NOT_FOR_PYTHON)
    dispatcher.compile(arguments)
    compiled = dispatcher.overloads[arguments]
    _in_use.append(compiled)
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def variant_for(function: Function, *arguments: object) -> Function:
    """A kernel's code for the types of these arguments, which is quick to call but checks none."""
    dispatcher = cast(Dispatcher, function)
    return cast(Function, dispatcher.compile(tuple(map(numba.typeof, arguments))))


def _cached(function: Callable[..., object], options: dict[str, object]) -> Dispatcher:
    dispatcher = numba.njit(**options)(function)
    with disk_cache_optional():
        from .disk_cache import DiskCache

        _ = dispatcher._cache  # if Numba renamed this, setting it would silently do nothing
        dispatcher._cache = DiskCache(function)  # Numba has no public way to choose a cache
    dispatcher.compile = missing_names_explained()(interrupts_between_passes()(dispatcher.compile))
    return dispatcher


def inlined(function: Function) -> Function:
    """A subroutine so short that a call would cost more than its work, so it is always inlined."""
    return cast(Function, numba.njit(forceinline=True, **_NOT_FOR_PYTHON)(function))


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(**_NOT_FOR_PYTHON)(function))


def _refuse_to_interpret(*arguments: object, **options: object) -> NoReturn:
    raise RuntimeError(
        "shearnb's kernels are made of SIMD instructions, which Python cannot interpret: "
        "unset NUMBA_DISABLE_JIT, or set it to 0, before Python starts; or use shearnb.reference, "
        "which has the paper's algorithms as plain loops"
    )
