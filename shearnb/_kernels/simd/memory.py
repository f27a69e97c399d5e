"""Arrays as lanewise code sees them. Under NUMBA_BOUNDSCHECK=1 every load and store is checked.

An `Array` is indexed in NumPy's way, by a kernel. What lanewise code indexes has two names: a
protocol for annotations, which fits the kernel's array too, and the class of its stand-in.

    Panel: ComplexLanes      Shared[Complex]: ComplexTable      Shared[Index]: IntegerTable
    Registers: RealLanes     Shared[Real]: RealTable            Memory: any Pointer

A panel with further leading axes is read as one long panel.
"""

from __future__ import annotations

import math
from typing import Any, Protocol, Self, TypeAlias, TypeVar, overload

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils

from .. import Array
from ..compiling.processor import REGISTER_BYTES
from .emitter import Emitted, builder, emitter
from .values import INT32, INT64, Complex, Index, Integer, Real, equals, integer, register_of

Panels: TypeAlias = Array  # (…, length, 2, lanes), which a kernel takes apart into panels
Entry = TypeVar("Entry", covariant=True)

_CACHE_LINE = 64  # bytes
_ALIGNMENT = 4  # bytes; a register may start at any float


class Memory(Protocol):
    """Any contiguous array. If it is real, `load` and `store` reach its registers."""

    @property
    def size(self) -> Index: ...
    @property
    def shape(self) -> tuple[Index, ...]: ...
    def __len__(self) -> int: ...  # in kernels; lanewise code has shape[0]


class Shared(Memory, Protocol[Entry]):
    """A vector whose entries all lanes share: an `Index`, a `Real` or a `Complex`."""

    @overload
    def __getitem__(self, index: Index, /) -> Entry: ...
    @overload
    def __getitem__(self, rest: slice, /) -> Self: ...


class Registers(Shared[Real], Protocol):
    """Reals of shape (length, lanes): a real signal in each lane."""

    def __setitem__(self, index: Index, register: Real, /) -> None: ...


class Panel(Shared[Complex], Protocol):
    """Reals of shape (length, 2, lanes): a complex signal in each lane."""

    def __setitem__(self, index: Index, point: Complex, /) -> None: ...


class Pointer(Emitted):
    """The stand-in for an array. Its subclasses say what an index gives."""

    def __init__(
        self, data: ir.Value, kind: types.Array, size: Index, shape: tuple[Index, ...] = ()
    ) -> None:
        super().__init__(data)
        self.kind, self.size, self._shape = kind, size, shape
        self.element = emitter().context.get_data_type(kind.dtype)

    @property
    def stride(self) -> int:
        return math.prod(self._entry_shape())

    @property
    def shape(self) -> tuple[Index, ...]:
        if self._shape:
            return self._shape
        return (self.size // self.stride, *self._entry_shape())

    def _entry_shape(self) -> tuple[int, ...]:
        return ()

    def __getitem__(self, index: Index | slice) -> Any:
        if not isinstance(index, slice):
            return self.entry(self.offset_of(index))
        if index.start is None or index.stop is not None or index.step is not None:
            raise TypeError("lanewise code has only the slice [i:]; loop with `each`")
        offset = self.offset_of(index.start)
        data = builder().gep(self.value, [integer(offset)], source_etype=self.element)
        self.check(offset, 0)
        return type(self)(data, self.kind, self.size - offset)

    def entry(self, offset: Index) -> Integer | Real | Complex:
        raise NotImplementedError

    def offset_of(self, index: Index) -> Index:
        integer(index)  # refuses anything else, which might still multiply
        if isinstance(index, int) and index < 0:
            raise TypeError("an index does not count from the end here; write shape[0] - 1")
        return index * self.stride

    def check(self, offset: Index, count: int) -> None:
        if config.BOUNDSCHECK:
            starts_inside = builder().icmp_signed(">=", integer(offset), INT64(0))
            ends_inside = builder().icmp_signed("<=", integer(offset), integer(self.size - count))
            emitter().require_inside(builder().and_(starts_inside, ends_inside))

    def check_lanes(self) -> None:
        """An array that was shaped for other registers would be misread, though within bounds."""
        if config.BOUNDSCHECK and self._shape:
            for found, wanted in zip(self.shape[::-1], self._entry_shape()[::-1], strict=False):
                emitter().require_inside(equals(found, wanted).value)

    def address(self, offset: Index, pointee: ir.Type) -> ir.Value:
        """An opaque pointer, unless LLVM is too old for that (Numba 0.61)."""
        address = builder().gep(self.value, [integer(offset)], source_etype=self.element)
        if binding.llvm_version_info[0] <= 15:
            return builder().bitcast(address, pointee.as_pointer())
        # The same value under another type: llvmlite skips a bitcast between the two.
        return ir.FormattedConstant(ir.PointerType(), address.get_reference())

    def read(self, offset: Index, what: ir.Type) -> ir.Value:
        self.check(offset, what.count if isinstance(what, ir.VectorType) else 1)
        return builder().load(self.address(offset, what), align=_ALIGNMENT, typ=what)

    def write(self, offset: Index, value: ir.Value) -> None:
        if not self.kind.mutable:
            raise TypeError(f"{emitter().name} writes to an array that is read-only")
        self.check(offset, value.type.count if isinstance(value.type, ir.VectorType) else 1)
        builder().store(value, self.address(offset, value.type), align=_ALIGNMENT)


class IntegerTable(Pointer):
    def entry(self, offset: Index) -> Integer:
        value = self.read(offset, self.element)
        return Integer(emitter().context.cast(builder(), value, self.kind.dtype, types.int64))


class RealTable(Pointer):
    def entry(self, offset: Index) -> Real:
        return Real.broadcast(self.read(offset, self.element))


class ComplexTable(Pointer):
    def entry(self, offset: Index) -> Complex:
        pair = self.read(offset, self.element)
        return Complex(*(Real.broadcast(builder().extract_value(pair, i)) for i in (0, 1)))


class RealLanes(Pointer):
    def _entry_shape(self) -> tuple[int, ...]:
        return (lanes_of(self),)

    def entry(self, offset: Index) -> Real:
        return load(self, offset)

    def __setitem__(self, index: Index, register: Real) -> None:
        store(self, self.offset_of(index), register)


class ComplexLanes(Pointer):
    def _entry_shape(self) -> tuple[int, ...]:
        return (2, lanes_of(self))

    def entry(self, offset: Index) -> Complex:
        return Complex(load(self, offset), load(self, offset + lanes_of(self)))

    def __setitem__(self, index: Index, point: Complex) -> None:
        offset = self.offset_of(index)
        store(self, offset, point.real)
        store(self, offset + lanes_of(self), point.imag)


def pointer_for(kind: types.Array) -> type[Pointer]:
    """The stand-in for an array of this type."""
    if isinstance(kind.dtype, types.Integer):
        return IntegerTable
    if isinstance(kind.dtype, types.Complex):
        return ComplexTable
    if isinstance(kind.dtype, types.Float):
        return (RealTable, RealLanes, ComplexLanes)[min(kind.ndim, 3) - 1]
    raise TypeError(f"lanewise code takes arrays of numbers, not {kind}")


def _reals(memory: Memory) -> Pointer:
    if not isinstance(memory, Pointer) or not isinstance(memory.kind.dtype, types.Float):
        raise TypeError(f"expected an array of reals, got {type(memory).__name__}")
    return memory


def lanes_of(memory: Memory) -> int:
    """How many of this array's reals fill a register."""
    return int(REGISTER_BYTES * 8 // _reals(memory).kind.dtype.bitwidth)


def zero(like: Memory) -> Real:
    return Real.broadcast(ir.Constant(_reals(like).element, 0.0))


def zero_point(like: Memory) -> Complex:
    return Complex(zero(like), zero(like))


def load(memory: Memory, offset: Index) -> Real:
    """The register that starts at any element of a real array."""
    reals = _reals(memory)
    return Real(reals.read(offset, register_of(reals.element)))


def store(memory: Memory, offset: Index, register: Real) -> None:
    _reals(memory).write(offset, _fitting(memory, register))


def store_first(memory: Memory, offset: Index, register: Real) -> None:
    """Write the first lane alone."""
    _reals(memory).write(offset, builder().extract_element(_fitting(memory, register), INT32(0)))


def _fitting(memory: Memory, register: Real) -> ir.Value:
    """The register's value, provided that it has the array's precision."""
    return zero(memory).constant(register).value


def prefetch(memory: Memory, offset: Index) -> None:
    """Ask for the cache line of an element, which need not exist."""
    pointer = _reals(memory).address(offset, ir.IntType(8))
    kind = ir.FunctionType(ir.VoidType(), [pointer.type, INT32, INT32, INT32])
    hint = cgutils.get_or_insert_function(builder().module, kind, "llvm.prefetch.p0")
    for_reading, into_every_cache, as_data = INT32(0), INT32(3), INT32(1)
    builder().call(hint, [pointer, for_reading, into_every_cache, as_data])


def prefetch_point(panel: Memory, index: Index) -> None:
    for line in range(2 * REGISTER_BYTES // _CACHE_LINE):
        prefetch(panel, (index * 2 + line) * lanes_of(panel))


def as_shared(memory: Memory) -> Shared[Real]:
    reals = _reals(memory)
    return RealTable(reals.value, reals.kind, reals.size)


def as_registers(memory: Memory) -> Registers:
    reals = _reals(memory)
    return RealLanes(reals.value, reals.kind, reals.size)


def as_panel(memory: Memory) -> Panel:
    reals = _reals(memory)
    return ComplexLanes(reals.value, reals.kind, reals.size)


def address_in(memory: Memory, offset: Index = 0) -> Index:
    """The address of an element, which need not exist."""
    return Integer(builder().ptrtoint(_reals(memory).address(offset, ir.IntType(8)), INT64))


def at_address(address: Index, size: Index, like: Memory) -> Shared[Real]:
    """`size` reals in the precision of `like`. The caller keeps their array alive."""
    reals = _reals(like)
    data = builder().inttoptr(integer(address), reals.value.type)
    return RealTable(data, types.Array(reals.kind.dtype, 1, "C"), size)
