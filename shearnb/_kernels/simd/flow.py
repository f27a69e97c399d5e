"""Loops, branches and calls that `lanewise` code leaves for the kernel to take when it runs.

Python runs the body of `each` or `when` exactly once, so it must not jump out, or set a name that
is read later. tests/kernels/test_block_syntax.py looks for both in every kernel file.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from llvmlite import ir
from numba import config, types
from numba.core import cgutils

from .emitter import builder, emitter
from .memory import Memory, Pointer
from .values import Complex, Condition, Index, Integer, Real, differs, integer

Sum = TypeVar("Sum", Real, Complex)


def each(start: Index, stop: Index, step: Index = 1) -> Iterator[Index]:
    """Like `range` with a positive step, but the loop's body is emitted once."""
    if isinstance(step, int) and step < 1:
        raise TypeError("`each` counts only upwards; index with stop - 1 - i to go down")
    bounds = map(integer, (start, stop, step))
    with cgutils.for_range_slice(builder(), *bounds) as (index, _), emitter().block():
        yield Integer(index)
        last = builder().block
    last.terminator.set_metadata("llvm.loop", _not_unrolled())


def _not_unrolled() -> ir.MDValue:
    """LLVM's unrolling costs compile time, and registers that the body has better uses for."""
    module = builder().module
    hint = module.add_metadata(["llvm.loop.unroll.disable"])
    node = ir.MDValue(module, [], name=str(len(module.metadata)))
    node.operands = node, hint  # a loop's metadata starts with itself
    return node


@contextmanager
def when(condition: Condition | Index) -> Iterator[None]:
    """Like `if`, as a `with` block. An index counts as true unless it is 0."""
    holds = condition if isinstance(condition, Condition) else differs(condition, 0)
    with builder().if_then(holds.value), emitter().block():
        yield


def accumulate(count: Index, sums: list[Sum], terms: Callable[[Index], list[Sum]]) -> list[Sum]:
    """Add terms(0), …, terms(count − 1) to the sums, which stay in registers."""
    cells = [cgutils.alloca_once_value(builder(), part.value) for part in _parts(sums)]
    for i in each(0, count):
        for cell, term in zip(cells, _parts(terms(i)), strict=True):
            builder().store((Real(builder().load(cell)) + term).value, cell)
    totals = (Real(builder().load(cell)) for cell in cells)
    return [
        next(totals) if isinstance(z, Real) else Complex(next(totals), next(totals)) for z in sums
    ]


def _parts(numbers: Sequence[Real | Complex]) -> list[Real]:
    return [x for z in numbers for x in ([z] if isinstance(z, Real) else [z.real, z.imag])]


def call(address: Index, *arguments: Memory | Index) -> None:
    """Call a function that `jit.address_of` compiled. It gets an array as (pointer, size)."""
    context, convention = emitter().context, emitter().context.call_conv
    kinds, values = [], []
    for argument in arguments:
        if isinstance(argument, Pointer):
            kinds.append(types.Tuple([types.CPointer(argument.kind.dtype), types.int64]))
            pair = argument.value, integer(argument.size)
            values.append(context.make_tuple(builder(), kinds[-1], pair))
        else:
            kinds.append(types.int64)
            values.append(integer(argument))  # type: ignore[arg-type]
    pointer = convention.get_function_type(types.none, kinds).as_pointer()
    function = builder().inttoptr(integer(address), pointer)
    status, _ = convention.call_function(builder(), function, types.none, kinds, values)
    if config.BOUNDSCHECK:  # nothing else can fail
        with builder().if_then(status.is_error):
            convention.return_status_propagate(builder(), status)
