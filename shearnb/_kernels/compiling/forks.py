"""A fork while another thread compiles, or loads a kernel from disk.

That thread does not live on in the child, which would wait for its locks for ever.
"""

import os

from llvmlite.binding import ffi
from numba.core.compiler_lock import global_compiler_lock


def make_forks_wait() -> None:
    """Have each fork wait for the kernel in hand, so that the child gets a compiler at rest."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_acquire, after_in_parent=_release, after_in_child=_release)


def _acquire() -> None:
    global_compiler_lock.acquire()
    ffi.lib._lock.__enter__()  # finalisers call LLVM from any thread


def _release() -> None:
    ffi.lib._lock.__exit__()
    global_compiler_lock.release()
