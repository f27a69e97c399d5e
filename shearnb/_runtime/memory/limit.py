"""Refusing work that cannot fit in memory, before any of it is allocated."""

import os
import sys
from contextlib import suppress
from functools import cache

from ..public import public
from . import cgroups

LIMIT_VARIABLE = "SHEARNB_MEMORY_LIMIT"
_ASSUMED_BYTES = 64 * 2**30  # where the system does not say
_ADVICE = (
    "To need fewer, lower the oversampling (2 is the least), use float32, pass fewer images at "
    "once, or cut the image into blocks that are roughly square."
)


@public
class TooLargeError(MemoryError, ValueError):
    """The request needs more memory than the limit."""


@cache
def _installed_bytes() -> int:
    try:
        if sys.platform == "win32":
            import psutil

            return psutil.virtual_memory().total
        nbytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (ImportError, AttributeError, ValueError, OSError):
        return _ASSUMED_BYTES
    return nbytes if nbytes > 0 else _ASSUMED_BYTES


def _process_limits() -> list[int]:
    """What `ulimit -v` and `ulimit -d` have set. A program may change these as it runs."""
    if sys.platform == "win32":
        return []
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return [limit for limit in limits if limit != resource.RLIM_INFINITY]


def memory_limit() -> int:
    """The most that the machine, its control groups and ulimit allow, or the user's own limit."""
    setting = os.environ.get(LIMIT_VARIABLE)
    if not setting:
        return int(min(_installed_bytes(), cgroups.memory_bytes(), *_process_limits()))
    with suppress(ValueError, OverflowError):  # no number, NaN or infinity
        if (limit := int(float(setting))) > 0:
            return limit
    raise ValueError(
        f"{LIMIT_VARIABLE} must be a positive number of bytes, such as 8e9; got {setting!r}"
    )


def in_units(nbytes: float) -> str:
    """A size in the largest unit that it fills, such as "12.5 MB"."""
    for unit, size in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if nbytes >= size:
            return f"{nbytes / size:,.1f} {unit}"
    return f"{nbytes:.0f} bytes"


def require_memory(nbytes: int, purpose: str, advice: str = _ADVICE) -> None:
    """Refuse what exceeds the limit. `advice` is a sentence on how to need less."""
    limit = memory_limit()
    if nbytes > limit:
        raise TooLargeError(
            f"{purpose} needs about {nbytes:,} bytes ({in_units(nbytes)}) of memory, and the "
            f"limit is {in_units(limit)}. {advice.rstrip('.')}. "
            f"{LIMIT_VARIABLE} sets another limit."
        )
