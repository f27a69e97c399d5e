"""Writing SIMD instructions as plain Python.

The kernels work on several signals at once, one in each *lane* of a register. A function marked
`@lanewise` is written as if each register were one number. It runs once, when its caller is
compiled, on stand-ins that emit LLVM vector instructions. Its loops are therefore unrolled, unless
they come from `each`, and it does not depend on the compiler's vectoriser.
"""

from .binding import lanewise
from .flow import accumulate, call, each, when
from .memory import (
    Array,
    Indices,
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

__all__ = [
    "Array",
    "Complex",
    "Index",
    "Indices",
    "Memory",
    "Panel",
    "Panels",
    "Real",
    "Registers",
    "Scalar",
    "Shared",
    "accumulate",
    "address_in",
    "as_panel",
    "as_registers",
    "as_shared",
    "at_address",
    "at_least",
    "call",
    "capped",
    "choose",
    "differs",
    "each",
    "equals",
    "lanes_of",
    "lanewise",
    "less",
    "load",
    "prefetch",
    "prefetch_point",
    "store",
    "store_first",
    "when",
    "zero",
    "zero_point",
]
