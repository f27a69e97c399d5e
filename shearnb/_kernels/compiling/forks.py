"""A fork while another thread compiles, or loads a kernel from disk.

That thread does not live on in the child, which would wait for its locks for ever.
"""

import os
from functools import partial

from llvmlite.binding import ffi
from numba.core.compiler_lock import global_compiler_lock


def make_forks_wait() -> None:
    """Have each fork wait for the kernel in hand, so that the child gets a compiler at rest."""
    if hasattr(os, "register_at_fork"):
        # LLVM has a lock of its own, which finalisers take on any thread. The lock registered last
        # is taken first, so a fork takes the two in the same order as the compiler does.
        for lock in (ffi.lib._lock, global_compiler_lock):
            leave = partial(lock.__exit__, None, None, None)
            os.register_at_fork(before=lock.__enter__, after_in_parent=leave, after_in_child=leave)
