"""`lanewise`: how a kernel's arguments become stand-ins."""

from collections.abc import Callable, Sequence
from typing import ParamSpec, get_type_hints

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global
from numba.extending import lower_builtin

from .emitter import Emitter, builder, emitter
from .memory import Panel, Pointer, Registers, pointer_for
from .values import Integer, Real

Parameters = ParamSpec("Parameters")


def lanewise(body: Callable[Parameters, None]) -> Callable[Parameters, None]:
    """Let kernels call `body`, which receives stand-ins for all but its constant arguments."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = body
        prefer_literal = True

        def generic(self, args: Sequence[types.Type], kwargs: dict[str, types.Type]) -> Signature:
            if kwargs:
                raise TypeError(f"a kernel passes the arguments of {body.__name__} by position")
            return types.void(*args)

    @lower_builtin(body, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def emit(
        context: BaseContext, code: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        with Emitter(context, code, body.__name__).active():
            _run(body, signature.args, values)
        return context.get_dummy_value()

    infer_global(body, types.Function(Typing))
    return body


def _run(
    body: Callable[..., object], kinds: Sequence[types.Type], values: Sequence[ir.Value]
) -> None:
    arguments = [_stand_in(kind, value) for kind, value in zip(kinds, values, strict=True)]
    hints = get_type_hints(body)
    for name, argument in zip(body.__code__.co_varnames, arguments, strict=False):
        if hints.get(name) in (Panel, Registers) and isinstance(argument, Pointer):
            argument.check_lanes()
    if body(*arguments) is not None:
        raise TypeError(f"{body.__name__} cannot return a value to a kernel; store it in an array")


def _stand_in(kind: types.Type, value: ir.Value) -> object:
    context = emitter().context
    if isinstance(kind, types.Literal):
        return kind.literal_value
    if isinstance(kind, types.Integer | types.Boolean):
        return Integer(context.cast(builder(), value, kind, types.int64))
    if isinstance(kind, types.Float):
        return Real.broadcast(value)
    if isinstance(kind, types.BaseTuple):
        values = cgutils.unpack_tuple(builder(), value)
        if len(kind) and isinstance(kind[0], types.CPointer):  # an array, as `call` passes it
            vector = types.Array(kind[0].dtype, 1, "C")
            return pointer_for(vector)(values[0], vector, Integer(values[1]))
        members = tuple(map(_stand_in, kind, values))
        return kind.instance_class(*members) if isinstance(kind, types.BaseNamedTuple) else members
    if not isinstance(kind, types.Array) or kind.layout != "C":
        raise TypeError(f"lanewise code takes numbers, contiguous arrays and tuples, not {kind}")
    array = context.make_array(kind)(context, builder(), value)
    shape = tuple(map(Integer, cgutils.unpack_tuple(builder(), array.shape)))
    return pointer_for(kind)(array.data, kind, Integer(array.nitems), shape)
