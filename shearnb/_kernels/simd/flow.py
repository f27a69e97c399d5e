"""Loops, branches and calls that `lanewise` code leaves for the kernel to take when it runs."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from .values import Complex, Index, Memory, Real


def each(start: Index | int, stop: Index, step: Index | int = 1) -> Iterator[Index]:
    """Like `range`, but the loop's body is emitted once."""
    bounds = (stop.constant(bound).value for bound in (start, stop, step))
    with cgutils.for_range_slice(stop.builder, *bounds) as (index, _):
        yield Index(stop.builder, index)


def when(condition: Index) -> AbstractContextManager[Any]:
    """Like `if`, as a `with` block."""
    return condition.builder.if_then(condition.value)


def accumulate(
    count: Index, sums: list[Complex], terms: Callable[[Index], list[Complex]]
) -> list[Complex]:
    """Add terms(0), …, terms(count − 1) to the sums, which stay in registers."""
    builder = count.builder
    cells = [
        [cgutils.alloca_once_value(builder, part.value) for part in (z.real, z.imag)] for z in sums
    ]

    def current() -> list[Complex]:
        return [Complex(*(Real(builder, builder.load(part)) for part in cell)) for cell in cells]

    for i in each(0, count):
        for cell, z, term in zip(cells, current(), terms(i), strict=True):
            builder.store((z.real + term.real).value, cell[0])
            builder.store((z.imag + term.imag).value, cell[1])
    return current()


def call(address: Index, *arguments: Memory | Index) -> None:
    """Call a function that `jit.address_of` compiled. It receives arrays as pointers."""
    values = [each.data if isinstance(each, Memory) else each.value for each in arguments]
    kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
    address.builder.call(address.builder.inttoptr(address.value, kind.as_pointer()), values)
