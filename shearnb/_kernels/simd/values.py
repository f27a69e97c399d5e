"""The stand-ins for numbers: integers, conditions, and registers of reals and complex numbers."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np
from llvmlite import ir

from ..compiling.processor import REGISTER_BYTES
from .emitter import Emitted, StandIn, builder

INT32, INT64 = ir.IntType(32), ir.IntType(64)


class Integer(Emitted):
    """An integer that is known only when the kernel runs."""

    def __add__(self, other: Index) -> Integer:
        return Integer(builder().add(self.value, integer(other)))

    def __sub__(self, other: Index) -> Integer:
        return Integer(builder().sub(self.value, integer(other)))

    def __rsub__(self, other: int) -> Integer:
        return Integer(builder().sub(integer(other), self.value))

    def __mul__(self, other: Index) -> Integer:
        return Integer(builder().mul(self.value, integer(other)))

    __radd__, __rmul__ = __add__, __mul__

    def __floordiv__(self, divisor: int) -> Integer:
        if _checked_divisor(divisor).bit_count() == 1:
            return Integer(builder().ashr(self.value, integer(divisor.bit_length() - 1)))
        return Integer(builder().sdiv((self - self % divisor).value, integer(divisor)))

    def __mod__(self, divisor: int) -> Integer:
        if _checked_divisor(divisor).bit_count() == 1:
            return Integer(builder().and_(self.value, integer(divisor - 1)))
        rest = Integer(builder().srem(self.value, integer(divisor)))
        return choose(less(rest, 0), rest + divisor, rest)  # as in Python, it is never negative


# In a signature, an `Index` may be known only at run time, and an `int` is known at compile time.
Index: TypeAlias = Integer | int


def _checked_divisor(divisor: int) -> int:
    if not isinstance(divisor, int) or divisor < 1:
        raise TypeError("an index can be divided only by a positive constant")
    return divisor


def integer(index: Index) -> ir.Value:
    if isinstance(index, Integer):
        return index.value
    if not isinstance(index, Integral):
        raise TypeError(f"expected an index, got {type(index).__name__}")
    return INT64(int(index))


class Condition(Emitted):
    """For `when` and `choose`."""

    def __and__(self, other: Condition) -> Condition:
        return Condition(builder().and_(self.value, other.value))


def equals(a: Index, b: Index) -> Condition:
    return Condition(builder().icmp_signed("==", integer(a), integer(b)))


def differs(a: Index, b: Index) -> Condition:
    return Condition(builder().icmp_signed("!=", integer(a), integer(b)))


def less(a: Index, b: Index) -> Condition:
    return Condition(builder().icmp_signed("<", integer(a), integer(b)))


def choose(condition: Condition, if_true: Index, if_false: Index) -> Integer:
    return Integer(builder().select(condition.value, integer(if_true), integer(if_false)))


def capped(index: Index, limit: Index) -> Integer:
    """The index if 0 ≤ index < limit, and otherwise the limit."""
    inside = Condition(builder().icmp_unsigned("<", integer(index), integer(limit)))
    return choose(inside, index, limit)


def at_least(index: Index, limit: Index) -> Integer:
    return choose(less(limit, index), index, limit)


def register_of(element: ir.Type) -> ir.VectorType:
    return ir.VectorType(element, REGISTER_BYTES // (8 if element == ir.DoubleType() else 4))


def _shuffle(first: ir.Value, second: ir.Value, picks: list[int]) -> ir.Value:
    mask = ir.Constant(ir.VectorType(INT32, len(picks)), picks)
    return builder().shuffle_vector(first, second, mask)


class Real(Emitted):
    """One real number in each lane."""

    @classmethod
    def broadcast(cls, scalar: ir.Value) -> Real:
        empty = ir.Constant(register_of(scalar.type), ir.Undefined)
        first = builder().insert_element(empty, scalar, INT32(0))
        return cls(_shuffle(first, empty, [0] * empty.type.count))

    @property
    def itemsize(self) -> int:
        return int(REGISTER_BYTES // self.value.type.count)

    def constant(self, number: Scalar) -> Real:
        """The number in every lane, in this register's precision."""
        kind = self.value.type
        if isinstance(number, int | float | np.float32):
            return Real(ir.Constant(kind, [float(number)] * kind.count))
        if not isinstance(number, Real):
            hint = "; write z * x, with the Complex first" if isinstance(number, Complex) else ""
            raise TypeError(f"expected a real number or a Real, got {type(number).__name__}{hint}")
        if number.value.type != kind:
            raise TypeError(
                "float32 and float64 do not mix; give all arguments one precision, "
                "and pass a number as array.dtype.type(number)"
            )
        return number

    def _apply(self, operation: str, other: Scalar) -> Real:
        # "contract" allows fused multiply-adds, and no other reordering.
        emit = getattr(builder(), operation)
        return Real(emit(self.value, self.constant(other).value, flags=("contract",)))

    def __add__(self, other: Scalar) -> Real:
        return self._apply("fadd", other)

    def __sub__(self, other: Scalar) -> Real:
        return self._apply("fsub", other)

    def __mul__(self, other: Scalar) -> Real:
        return self._apply("fmul", other)

    def __truediv__(self, other: Scalar) -> Real:
        return self._apply("fdiv", other)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: float) -> Real:
        return self.constant(other) - self

    def __rtruediv__(self, other: float) -> Real:
        return self.constant(other) / self

    def __neg__(self) -> Real:
        return Real(builder().fneg(self.value))

    def minimum(self, other: Scalar) -> Real:
        return self._choose("<", self.constant(other))

    def maximum(self, other: Scalar) -> Real:
        return self._choose(">", self.constant(other))

    def _choose(self, relation: str, other: Real) -> Real:
        holds = builder().fcmp_ordered(relation, self.value, other.value)
        return Real(builder().select(holds, self.value, other.value))

    def shuffle(self, other: Real, picks: list[int]) -> Real:
        """Pick lanes from this register followed by the other."""
        return Real(_shuffle(self.value, other.value, picks))


# A float that a kernel passes arrives as a `Real`, with the same number in every lane.
Scalar: TypeAlias = Real | float | np.float32


@dataclass(frozen=True, eq=False)
class Complex(StandIn):
    """One complex number in each lane."""

    real: Real
    imag: Real

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Complex | Real | complex) -> Complex:
        if not isinstance(other, Complex | complex):
            return Complex(self.real * other, self.imag * other)
        if isinstance(other, complex) and other == -1j:
            return Complex(self.imag, -self.real)
        return Complex(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    __rmul__ = __mul__

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imag)
