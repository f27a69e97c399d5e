"""Refusing work that cannot fit in memory, before any of it is allocated."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from .public import public

LIMIT_VARIABLE = "SHEARNB_MEMORY_LIMIT"
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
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
        limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        limits = [_ASSUMED_BYTES]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def memory_limit() -> int:
    """The machine's or container's memory, unless the environment sets another limit."""
    setting = os.environ.get(LIMIT_VARIABLE)
    if not setting:
        return _installed_bytes()
    try:
        return int(float(setting))
    except (ValueError, OverflowError):
        raise ValueError(
            f"{LIMIT_VARIABLE} must be a number of bytes, such as 8e9; got {setting!r}"
        ) from None


def require_memory(nbytes: int, purpose: str, advice: str = _ADVICE) -> None:
    """Refuse what exceeds the limit. `advice` is a sentence on how to need less."""
    limit = memory_limit()
    if nbytes > limit:
        raise TooLargeError(
            f"{purpose} needs about {nbytes:,} bytes ({nbytes / 1e9:,.1f} GB) of memory, and the "
            f"limit is {limit / 1e9:,.1f} GB. {advice.rstrip('.')}. "
            f"{LIMIT_VARIABLE} sets another limit."
        )
