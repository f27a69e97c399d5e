"""Large arrays whose memory is used again, once nothing refers to them any more.

The system clears every page of new memory, which can take a quarter of a transform's time. So the
last block that was dropped is kept for each role. It is marked as free (MADV_FREE): the system
takes it back whenever it is short of memory.
"""

import math
import mmap
import sys
import weakref
from contextlib import suppress

import numpy as np

from ..types import Array, DType

_SMALLEST = 8 * 2**20  # the C library recycles smaller blocks by itself
# A Python that was built on an old Linux, as conda's is, lacks the name. Its value is from mman.h.
_MADV_FREE = getattr(mmap, "MADV_FREE", 8 if sys.platform == "linux" else 0)

_spares: dict[str, mmap.mmap] = {}


def recycled_empty(role: str, shape: tuple[int, ...], dtype: DType) -> Array:
    """An uninitialised array that shares its memory with no living one."""
    nbytes = math.prod(shape) * dtype.itemsize
    if nbytes < _SMALLEST or not _MADV_FREE:
        return np.empty(shape, dtype)
    block = _spares.pop(role, None)
    if block is None or len(block) != nbytes:
        del block
        try:
            block = mmap.mmap(-1, nbytes, flags=mmap.MAP_PRIVATE)
        except OSError:
            return np.empty(shape, dtype)  # raises NumPy's MemoryError
        with suppress(AttributeError, OSError):
            block.madvise(mmap.MADV_HUGEPAGE)
    owner = np.frombuffer(block, dtype)  # every view keeps it alive, as its base
    weakref.finalize(owner, _keep, role, block).atexit = False
    return owner.reshape(shape)


def _keep(role: str, block: mmap.mmap) -> None:
    with suppress(OSError):
        block.madvise(_MADV_FREE)
        _spares[role] = block
