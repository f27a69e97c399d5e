"""Writing SIMD instructions as plain Python.

The kernels work on several signals at once, one in each *lane* of a register. A *point* is one
complex sample of all these signals: a register of real parts, and one of imaginary parts. A *panel*
is a run of points, and so an array of reals of shape (length, 2, lanes).

A function marked `@lanewise` is written as if each register were one number. It runs once, when its
caller is compiled, on stand-ins that emit LLVM vector instructions. Its loops are therefore
unrolled, unless they come from `each`, and it does not depend on the compiler's vectoriser.
"""

# ruff: noqa: F401 (the imports are the package's interface)
from .. import Array
from .binding import lanewise
from .flow import accumulate, call, each, when
from .memory import (
    Memory,
    Panel,
    Panels,
    Registers,
    Shared,
    address_in,
    as_panel,
    as_registers,
    as_shared,
    at_address,
    lanes_of,
    load,
    prefetch,
    prefetch_point,
    store,
    store_first,
    zero,
    zero_point,
)
from .values import Complex, Index, Real, Scalar, at_least, capped, choose, differs, equals, less
