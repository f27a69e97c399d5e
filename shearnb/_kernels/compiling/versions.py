"""What happens when another version of Numba or llvmlite lacks a private name that is used here."""

import inspect
import pkgutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import llvmlite
import numba

OLDEST_NUMBA, NEWEST_NUMBA = "0.61", "0.68"  # that are tested

# What `compiling` and `simd` need before any kernel is compiled, the disk cache apart.
NEEDED = (
    "llvmlite.binding.ffi:lib._lock",
    "numba.core.base:BaseContext",
    "numba.core.cgutils",
    "numba.core.compiler_lock:global_compiler_lock",
    "numba.core.dispatcher:Dispatcher",
    "numba.core.event:Listener",
    "numba.core.options:DefaultOptions._nrt",
    "numba.core.typing.templates:AbstractTemplate",
    "numba.core.typing.templates:Signature",
    "numba.core.typing.templates:infer_global",
)


def require_private_names() -> None:
    for name in NEEDED:
        try:
            pkgutil.resolve_name(name)
        except (AttributeError, ImportError) as error:
            raise ImportError(_advice("cannot compile its kernels", error)) from error


@contextmanager
def missing_names_explained() -> Iterator[None]:
    """For the names that are met only while a kernel is compiled, as attributes of objects."""
    try:
        yield
    except AttributeError as error:
        owner = getattr(inspect.getmodule(error.obj), "__name__", "")
        if owner.partition(".")[0] not in ("numba", "llvmlite"):
            raise
        raise ImportError(_advice("cannot compile its kernels", error)) from error


@contextmanager
def disk_cache_optional() -> Iterator[None]:
    """Skip the rest of the block, with a warning, if a name is gone or takes other arguments."""
    try:
        yield
    except (AttributeError, ImportError, TypeError) as error:
        _warn_once(_advice("has no disk cache, so each process compiles its kernels anew,", error))


@cache
def _warn_once(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=1)


def _advice(consequence: str, error: Exception) -> str:
    return (
        f"shearnb {consequence} with Numba {numba.__version__} and llvmlite {llvmlite.__version__} "
        f"({error}). It is tested with Numba {OLDEST_NUMBA} and {NEWEST_NUMBA}; to install the "
        f'latter and its llvmlite, run pip install "numba=={NEWEST_NUMBA}.*"'
    )
