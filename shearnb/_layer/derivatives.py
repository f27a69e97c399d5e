"""What autograd, vmap and the compiler need to know: the filtering is linear, and takes any batch.

The gradient of each direction is the other one, so nothing is saved and every order works.
"""

from collections.abc import Callable
from contextlib import nullcontext
from functools import lru_cache, partial
from typing import Any

import numpy as np
import torch

from .._bands import Design
from .._runtime import checks
from .._runtime.types import Array
from .filtering import TensorFiltering

DesignFields = tuple[tuple[int, ...], tuple[int, ...], str, bool]  # plain, for graphs to hold
Run = Callable[[torch.Tensor, bool], torch.Tensor]  # takes the values, and whether to go back


def differentiable(
    values: torch.Tensor, filtering: TensorFiltering, settings: DesignFields, adjoint: bool
) -> torch.Tensor:
    """The bands of images, or the adjoint of bands."""
    if torch.compiler.is_compiling():
        return _in_graph(values, settings, adjoint)

    def run(each: torch.Tensor, back: bool) -> torch.Tensor:
        in_fake_mode = type(torch.empty(0)) is not torch.Tensor
        if in_fake_mode:  # the windows would be fake too, and must not enter the cache
            return _operator(each, *settings, back)
        result = filtering.run(each, back)
        # A GPU would stall for the check, and `GradScaler` expects gradients to overflow at times.
        is_gradient = back != adjoint
        if each.device.type == "cpu" and not is_gradient:
            _refuse_overflow(each, result, back)
        return result

    return _Linear.apply(values, run, adjoint)


def _refuse_overflow(values: torch.Tensor, result: torch.Tensor, adjoint: bool) -> None:
    """Raise if finite values gave a result that is not. NaN passes, as through other layers."""

    def as_array(tensor: torch.Tensor) -> Array:
        return tensor.clone().numpy(force=True)  # NumPy would pin the storage of the tensor itself

    if adjoint:  # in either direction, the images are quicker to look at than the bands
        suspect = not np.isfinite(as_array(result)).all()
    else:
        suspect = checks.may_overflow(as_array(values))
    if suspect and np.isfinite(source := as_array(values)).all():
        checks.require_finite_result(as_array(result), source, "bands" if adjoint else "image")


class _Linear(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(values: torch.Tensor, run: Run, adjoint: bool) -> torch.Tensor:
        return run(values, adjoint)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: torch.Tensor) -> None:
        _, ctx.run, ctx.adjoint = inputs

    @staticmethod
    def backward(ctx: Any, gradient: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return _Linear.apply(gradient, ctx.run, not ctx.adjoint), None, None

    @staticmethod
    def jvp(ctx: Any, tangent: torch.Tensor, *_: None) -> torch.Tensor:
        return _Linear.apply(tangent, ctx.run, ctx.adjoint)

    @staticmethod
    def vmap(_: Any, axes: Any, values: torch.Tensor, *options: Any) -> tuple[torch.Tensor, int]:
        return _Linear.apply(values.movedim(axes[0], 0), *options), 0


@torch.compiler.allow_in_graph  # type: ignore[untyped-decorator]
def _in_graph(values: torch.Tensor, settings: DesignFields, adjoint: bool) -> torch.Tensor:
    return _operator(values, *settings, adjoint)


@lru_cache(maxsize=32)
def _filtering(*settings: Any) -> TensorFiltering:
    """A compiled graph holds only plain values, and may outlive its layer."""
    return TensorFiltering(Design(*settings))


def _by_settings(
    method: Callable[..., torch.Tensor], values: torch.Tensor, shape: Any, shears: Any, *rest: Any
) -> torch.Tensor:
    """Call a method of `TensorFiltering` with the operator's arguments. Sizes may be symbolic."""
    borders, analytic, adjoint = rest
    filtering = _filtering(tuple(map(int, shape)), tuple(map(int, shears)), borders, analytic)
    return method(filtering, values, adjoint)


def _with_derivatives(guard: Any, values: torch.Tensor, *options: Any) -> torch.Tensor:
    """Call the operator again from within `_Linear`, under the context manager `guard`."""
    *settings, adjoint = options

    def run(each: torch.Tensor, back: bool) -> torch.Tensor:
        with guard():
            return _operator(each, *settings, back)

    return _Linear.apply(values, run, adjoint)


# An exported graph keeps only the operator, so the operator itself must know its derivatives. It
# is defined by hand, because one from `torch.library.custom_op` gives zeros in forward mode.
_library = torch.library.Library("shearnb", "FRAGMENT")
_library.define(
    "bands(Tensor values, SymInt[] shape, SymInt[] shears, str borders, bool analytic, "
    "bool adjoint) -> Tensor",
    tags=[torch.Tag.pt2_compliant_tag],
)
_library.impl("bands", partial(_by_settings, TensorFiltering.run), "CompositeExplicitAutograd")
# `torch.func` steps aside by itself. Autograd needs this guard, which has no public name.
_library.impl("bands", partial(_with_derivatives, torch._C._AutoDispatchBelowAutograd), "Autograd")
_library.impl("bands", partial(_with_derivatives, nullcontext), "FuncTorchDynamicLayerFrontMode")
_describe = partial(_by_settings, TensorFiltering.empty_result)  # for the compiler
torch.library.register_fake("shearnb::bands", _describe, lib=_library)
_operator = torch.ops.shearnb.bands.default
