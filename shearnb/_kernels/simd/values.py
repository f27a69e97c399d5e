"""Arithmetic on whole SIMD registers, for use inside Numba kernels.

The kernels transform several signals at once, one in each *lane* of a register. A *panel* holds
such a group: a real array of shape ``(length, 2, lanes)``, with the real and the imaginary parts
of each point in one register each.

A function marked `@lanewise` is written as if a panel were a 1-D complex array. It runs once, when
its caller is compiled, on stand-ins that emit LLVM vector instructions. Its loops are therefore
unrolled, unless they come from `flow`, and it does not depend on the compiler's vectoriser.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from ..compiling.jit import Function
from ..compiling.processor import REGISTER_BYTES

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def _as_pointer(builder: Any, address: Any, pointee: Any) -> Any:
    """Numba's typed pointer as an opaque one, unless LLVM is too old for that (Numba 0.61)."""
    if binding.llvm_version_info[0] <= 15:
        return builder.bitcast(address, pointee.as_pointer())
    # The same value under another type: llvmlite skips a bitcast between the two.
    return ir.FormattedConstant(ir.PointerType(), address.get_reference())


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(_INT32, len(picks)), picks)
    return builder.shuffle_vector(first, second, mask)


@dataclass
class Index:
    """An integer that is known only when the kernel runs."""

    builder: Any
    value: Any

    def __add__(self, other: Index | int) -> Index:
        return Index(self.builder, self.builder.add(self.value, _integer(other)))

    def __sub__(self, other: Index | int) -> Index:
        return Index(self.builder, self.builder.sub(self.value, _integer(other)))

    def __mul__(self, other: Index | int) -> Index:
        return Index(self.builder, self.builder.mul(self.value, _integer(other)))

    def __floordiv__(self, other: int) -> Index:
        return Index(self.builder, self.builder.udiv(self.value, _integer(other)))

    def __mod__(self, other: int) -> Index:
        return Index(self.builder, self.builder.urem(self.value, _integer(other)))

    def constant(self, number: Index | int) -> Index:
        return Index(self.builder, _integer(number))

    def equals(self, other: Index | int) -> Index:
        return Index(self.builder, self.builder.icmp_signed("==", self.value, _integer(other)))

    def differs(self, other: Index | int) -> Index:
        return Index(self.builder, self.builder.icmp_signed("!=", self.value, _integer(other)))

    def choose(self, if_true: Index, if_false: Index) -> Index:
        return Index(self.builder, self.builder.select(self.value, if_true.value, if_false.value))

    def capped(self, limit: Index | int) -> Index:
        """The index if it lies in 0…limit, and `limit` if it lies above that *or below*."""
        inside = self.builder.icmp_unsigned("<", self.value, _integer(limit))
        return Index(self.builder, self.builder.select(inside, self.value, _integer(limit)))

    def at_least(self, limit: Index | int) -> Index:
        above = self.builder.icmp_signed(">", self.value, _integer(limit))
        return Index(self.builder, self.builder.select(above, self.value, _integer(limit)))


def _integer(index: Index | int) -> Any:
    return index.value if isinstance(index, Index) else ir.Constant(_INT64, index)


@dataclass
class Real:
    """One real number in each lane."""

    builder: Any
    value: Any

    @classmethod
    def broadcast(cls, builder: Any, scalar: Any) -> Real:
        lanes = REGISTER_BYTES // (8 if isinstance(scalar.type, ir.DoubleType) else 4)
        empty = ir.Constant(ir.VectorType(scalar.type, lanes), ir.Undefined)
        first = builder.insert_element(empty, scalar, _INT32(0))
        return cls(builder, _shuffle(builder, first, empty, [0] * lanes))

    def constant(self, number: Real | float) -> Real:
        kind = self.value.type
        if isinstance(number, Real):
            return number
        return Real(self.builder, ir.Constant(kind, [number] * kind.count))

    def _apply(self, operation: Any, other: Real | float) -> Real:
        value = self.constant(other).value
        # "contract" allows fused multiply-adds, and no other reordering.
        return Real(self.builder, operation(self.value, value, flags=("contract",)))

    def __add__(self, other: Real | float) -> Real:
        return self._apply(self.builder.fadd, other)

    def __sub__(self, other: Real) -> Real:
        return self._apply(self.builder.fsub, other)

    def __mul__(self, other: Real | float) -> Real:
        return self._apply(self.builder.fmul, other)

    def __truediv__(self, other: Real) -> Real:
        return self._apply(self.builder.fdiv, other)

    def __neg__(self) -> Real:
        return Real(self.builder, self.builder.fneg(self.value))

    def minimum(self, other: Real | float) -> Real:
        return self._choose("<", self.constant(other))

    def maximum(self, other: Real | float) -> Real:
        return self._choose(">", self.constant(other))

    def _choose(self, relation: str, other: Real) -> Real:
        holds = self.builder.fcmp_ordered(relation, self.value, other.value)
        return Real(self.builder, self.builder.select(holds, self.value, other.value))

    def shuffle(self, other: Real, picks: list[int]) -> Real:
        """Pick lanes from this register followed by the other."""
        return Real(self.builder, _shuffle(self.builder, self.value, other.value, picks))


@dataclass
class Complex:
    """One complex number in each lane."""

    real: Real
    imag: Real

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Complex | Real | complex) -> Complex:
        if isinstance(other, Real | float):
            return Complex(self.real * other, self.imag * other)
        if other == -1j:
            return Complex(self.imag, -self.real)
        return Complex(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imag)


@dataclass
class Memory:
    """A contiguous array. What indexing gives depends on its type.

    Integers: an `Index`. Complex numbers, or a vector of reals: one of them, in every lane.
    Reals of shape ``(length, lanes)``: a `Real`. A panel: a `Complex`.
    """

    builder: Any
    data: Any
    kind: Any  # the array's Numba type
    element: Any  # the LLVM type of an entry
    length: Index | None  # of the first axis; a bare pointer has none

    @property
    def lanes(self) -> int:
        return int(REGISTER_BYTES * 8 // self.kind.dtype.bitwidth)

    def with_rank(self, ndim: int) -> Memory:
        """The same memory, indexed as an array with this many axes is."""
        return replace(self, kind=self.kind.copy(ndim=ndim))

    def shifted(self, index: Index) -> Memory:
        """The rest of a vector or a panel, from an index on."""
        offset = index * (2 * self.lanes if self.kind.ndim == 3 else 1)
        data = self.builder.gep(self.data, [offset.value], source_etype=self.element)
        return replace(self, data=data, length=None)

    def moved_to(self, address: Index) -> Memory:
        """An array of the same type, at another address."""
        return replace(self, data=self.builder.inttoptr(address.value, self.data.type), length=None)

    def _address(self, offset: Index | int, pointee: Any) -> Any:
        address = self.builder.gep(self.data, [_integer(offset)], source_etype=self.element)
        return _as_pointer(self.builder, address, pointee)

    def read(self, offset: Index | int) -> Real:
        """Read one register, starting at any element of a real array."""
        vector = ir.VectorType(self.element, self.lanes)
        address = self._address(offset, vector)
        return Real(self.builder, self.builder.load(address, align=4, typ=vector))

    def write(self, offset: Index | int, register: Real) -> None:
        self.builder.store(register.value, self._address(offset, register.value.type), align=4)

    def put(self, offset: Index, register: Real) -> None:
        """Write the first lane alone."""
        scalar = self.builder.extract_element(register.value, _INT32(0))
        self.builder.store(scalar, self._address(offset, self.element))

    def __getitem__(self, index: Index | int) -> Any:
        builder = self.builder
        if isinstance(self.kind.dtype, types.Float) and self.kind.ndim > 1:
            if self.kind.ndim == 2:
                return self.read(index * self.lanes)
            offset = index * (2 * self.lanes)
            return Complex(self.read(offset), self.read(offset + self.lanes))
        element = builder.load(self._address(index, self.element), typ=self.element)
        if isinstance(self.kind.dtype, types.Integer):
            return Index(builder, element)
        if isinstance(self.kind.dtype, types.Float):
            return Real.broadcast(builder, element)
        return Complex(
            *(Real.broadcast(builder, builder.extract_value(element, i)) for i in (0, 1))
        )

    def __setitem__(self, index: Index | int, point: Complex) -> None:
        offset = index * (2 * self.lanes)
        self.write(offset, point.real)
        self.write(offset + self.lanes, point.imag)

    def zero(self) -> Complex:
        zero = Real.broadcast(self.builder, ir.Constant(self.element, 0.0))
        return Complex(zero, zero)

    def prefetch_point(self, index: Index) -> None:
        """Ask for a point of a panel."""
        for line in range(2 * REGISTER_BYTES // 64):
            self.prefetch((index * 2 + line) * self.lanes)

    def prefetch(self, offset: Index) -> None:
        """Ask for the cache line of an element, which need not exist."""
        pointer = self._address(offset, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(self.builder.module, kind, "llvm.prefetch.p0")
        self.builder.call(hint, [pointer, _INT32(0), _INT32(3), _INT32(1)])


def _stand_in(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Literal):
        return kind.literal_value
    if isinstance(kind, types.Integer):
        return Index(builder, context.cast(builder, value, kind, types.int64))
    if isinstance(kind, types.Float):
        return Real.broadcast(builder, value)
    if isinstance(kind, types.CPointer):
        element = context.get_data_type(kind.dtype)
        return Memory(builder, value, types.Array(kind.dtype, 1, "C"), element, None)
    if isinstance(kind, types.BaseNamedTuple):
        members = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        return kind.instance_class(*(_stand_in(context, builder, *member) for member in members))
    if kind.layout != "C":
        raise TypeError(f"lanewise code needs contiguous arrays, not {kind}")
    array = context.make_array(kind)(context, builder, value)
    length = Index(builder, builder.extract_value(array.shape, 0))
    return Memory(builder, array.data, kind, context.get_data_type(kind.dtype), length)


def lanewise(body: Function) -> Function:
    """Let kernels call `body`, which receives stand-ins for all but its constant arguments."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = body
        prefer_literal = True

        def generic(self, args: Any, kwargs: Any) -> Any:
            return types.void(*args)

    @lower_builtin(body, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        body(*(_stand_in(context, builder, kind, value) for kind, value in pairs))
        return context.get_dummy_value()

    infer_global(body, types.Function(Typing))
    return body
