"""Where the stand-ins put their instructions, and what they all refuse to do."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn

from llvmlite import ir
from numba.core.base import BaseContext

_current: ContextVar["Emitter"] = ContextVar("emitter")


class Emitter:
    """The state of one call of a `lanewise` function, while its caller is compiled."""

    def __init__(self, context: BaseContext, builder: ir.IRBuilder, name: str) -> None:
        self.context, self.builder, self.name = context, builder, name
        self.blocks = [object()]  # a token for the function, and for each open `each` and `when`
        self._failure: ir.Block | None = None

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    @contextmanager
    def block(self) -> Iterator[None]:
        self.blocks.append(object())
        yield
        self.blocks.pop()

    def require_inside(self, inside: ir.Value) -> None:
        """Make the kernel raise IndexError unless this bit is set."""
        builder = self.builder
        if self._failure is None:
            self._failure = builder.append_basic_block("outside")
            with builder.goto_block(self._failure):
                message = f"{self.name} reads or writes out of bounds, or got other than its lanes"
                self.context.call_conv.return_user_exc(builder, IndexError, (message,))
        onward = builder.append_basic_block("inside")
        builder.cbranch(inside, onward, self._failure)
        builder.position_at_end(onward)


def emitter() -> Emitter:
    try:
        return _current.get()
    except LookupError:
        raise TypeError("lanewise code cannot run in Python; call it from a @kernel") from None


def builder() -> ir.IRBuilder:
    return emitter().builder


class StandIn:
    """Something that is known only when the kernel runs, so Python must not decide by it."""

    __array_ufunc__ = None  # or NumPy would take it for an object, and loop over it

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "`if`, `while`, `and`, `or` and `not` act while the kernel is compiled, when this "
            "value is not yet known. Write `with when(flag):`, and join conditions with &"
        )

    def _compare(self, other: object) -> NoReturn:
        raise TypeError(
            "Python cannot compare a value that is known only when the kernel runs. Write "
            "`with when(equals(i, 0)):`, or `differs` or `less`. For min and max, indices have "
            "`capped` (if not negative) and `at_least`, and registers `.minimum` and `.maximum`"
        )

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __contains__ = _compare

    def _convert(self) -> NoReturn:
        raise TypeError(
            "this value is known only when the kernel runs, so Python cannot count, look up or "
            "calculate with it. Write `each(0, n)` for `range(n)`, and index an array, not a list"
        )

    __index__ = __int__ = __float__ = __complex__ = __hash__ = _convert

    def _loop(self) -> NoReturn:
        raise TypeError(
            "Python cannot count or loop over what is known only when the kernel runs. Write "
            "`for i in each(0, array.shape[0]):`"
        )

    __iter__ = __len__ = __reversed__ = _loop


class Emitted(StandIn):
    """The result of an instruction. It exists only within the block that made it."""

    def __init__(self, value: ir.Value) -> None:
        self._value, self._block = value, emitter().blocks[-1]

    @property
    def value(self) -> ir.Value:
        if self._block not in emitter().blocks:
            raise TypeError(
                "a value that was made inside `each` or `when` is used after it. Sum with "
                "`accumulate`, pick with `choose`, or store the value in an array"
            )
        return self._value
