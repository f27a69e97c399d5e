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

_in_use: list[object] = []  # keeps the code behind each address alive

make_forks_wait()


def kernel(function: Function, *variant: int) -> Function:
    """Compile a function that Python calls. It is cached on disk if any folder is writable.

    For a closure, `variant` lists the constants that it captures, which become part of its name.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse_to_interpret)
    return cast(Function, _cached(_named(function, variant), _OPTIONS))


@missing_names_explained()
def address_of(
    function: Callable[..., None], arguments: tuple[numba.types.Type, ...], *variant: int
) -> int:
    """Compile a function now, for kernels to call by its address.

    That saves compile time: a `subroutine` is optimised again inside each of its callers.
    """
    if numba.config.DISABLE_JIT:
        _refuse_to_interpret()
    dispatcher = _cached(_named(function, variant), _OPTIONS | {"no_cpython_wrapper": True})
    dispatcher.compile(arguments)
    compiled = dispatcher.overloads[arguments]
    _in_use.append(compiled)
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def variant_for(function: Function, *arguments: object) -> Function:
    """A kernel's code for the types of these arguments, which is quick to call but checks none."""
    if numba.config.DISABLE_JIT:
        _refuse_to_interpret()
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
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def subroutine(function: Function, *variant: int) -> Function:
    """Compile a function that only kernels call. `variant` is as for `kernel`."""
    compile_ = numba.njit(no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, compile_(_named(function, variant)))


def _named(function: Function, variant: tuple[int, ...]) -> Function:
    # Numba tells namesakes apart by a counter that differs between processes. Kernels that two
    # processes cached would then link to each other's variants.
    function.__qualname__ += "".join(f"_{part}" for part in variant)
    return function


def _refuse_to_interpret(*arguments: object, **options: object) -> NoReturn:
    raise RuntimeError(
        "shearnb's kernels are made of SIMD instructions, which Python cannot interpret: "
        "unset NUMBA_DISABLE_JIT, or set it to 0, before Python starts; or use shearnb.reference, "
        "which has the paper's algorithms as plain loops"
    )
