"""The shearlet bands as a differentiable PyTorch layer. It needs the `torch` extra."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any, Self

from . import _bands
from ._runtime.extras import require

# ruff: noqa: E402 (the imports below need PyTorch)
require("torch", "torch")

import torch

from ._layer.derivatives import DesignFields, differentiable
from ._layer.filtering import TensorFiltering

__all__ = ["ShearletBands"]

_OPTIONS = ("shape", "shears", "borders", "analytic")


class ShearletBands(torch.nn.Module):  # type: ignore[misc]
    """`shearnb.ShearletBands` for tensors, with the same options and the same order of bands.

    It computes on the device of its input, and in its precision, but at least in float32. It has
    no parameters, adds nothing to `state_dict`, and saves nothing for the backward pass.

    Finite values that overflow float32 or float64 raise a ValueError only in eager calls on the
    CPU. Other devices, compiled or exported graphs, and gradients give infinity or NaN instead.

    Parameters
    ----------
    shape, shears, borders, analytic
        As in `shearnb.ShearletBands`.

    Attributes
    ----------
    scale, direction, noise_level : Tensor
        As in the NumPy class, on the module's device and, but for `scale`, of its type.
    """

    scale: torch.Tensor
    direction: torch.Tensor
    noise_level: torch.Tensor

    def __init__(
        self,
        shape: Sequence[int],
        *,
        shears: Sequence[int] | None = None,
        borders: str = "symmetric",
        analytic: bool = False,
    ) -> None:
        super().__init__()
        plain = _bands.ShearletBands(shape, shears=shears, borders=borders, analytic=analytic)
        self._filtering = TensorFiltering(_bands.design_of(plain))
        self._settings: DesignFields = astuple(self._filtering.design)
        self._n_bands = plain.n_bands
        self._exact = {
            name: getattr(plain, name).tolist() for name in ("scale", "direction", "noise_level")
        }
        for name, values in self._exact.items():
            self.register_buffer(name, torch.tensor(values), persistent=False)

    def forward(self, image: torch.Tensor) -> torch.Tensor:
        """The bands (..., n_bands, *shape) of a tensor (..., *shape). Band 0 is the low-pass."""
        _require_tensor(image, "image")
        if tuple(image.shape[-len(self.shape) :]) != self.shape:
            found = tuple(image.shape)
            fix = "Build a layer for that shape"
            if found[-len(self.shape) - 1 : -1] == self.shape:
                fix = f"Put the channels in front, with image.movedim(-1, {-len(self.shape) - 1})"
            raise ValueError(
                f"image must end in the layer's shape {self.shape}, got {found}. {fix}"
            )
        if self.analytic and image.is_complex():
            raise TypeError(
                "analytic bands are for real images; use analytic=False, or pass "
                "torch.stack([image.real, image.imag])"
            )
        return self._filtered(image, adjoint=False)

    def adjoint(self, bands: torch.Tensor) -> torch.Tensor:
        """Σᵢ of band i filtered by Hᵢ, for any tensor (..., n_bands, *shape).

        For analytic bands it is the real part of that sum.
        """
        _require_tensor(bands, "bands")
        shape = (self.n_bands, *self.shape)
        if tuple(bands.shape[-len(shape) :]) != shape:
            raise ValueError(
                f"bands must end in the shape {shape}, as forward returns them; got "
                f"{tuple(bands.shape)}. If channels and bands share an axis, split it with "
                f"bands.unflatten({-len(shape)}, (-1, {self.n_bands}))"
            )
        return self._filtered(bands, adjoint=True)

    def inverse(self, bands: torch.Tensor) -> torch.Tensor:
        """The image whose bands are nearest to these. In a Parseval frame that is the adjoint."""
        return self.adjoint(bands)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._settings[0]

    @property
    def shears(self) -> tuple[int, ...]:
        return self._settings[1]

    @property
    def borders(self) -> str:
        return self._settings[2]

    @property
    def analytic(self) -> bool:
        return self._settings[3]

    @property
    def n_bands(self) -> int:
        return self._n_bands

    def extra_repr(self) -> str:
        return ", ".join(f"{name}={getattr(self, name)!r}" for name in _OPTIONS)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name != "_filtering"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._filtering = TensorFiltering(_bands.Design(*self._settings))

    def _apply(self, *arguments: Any, **options: Any) -> Self:
        """Called by `.to()`. It remakes the buffers, so `.half().double()` loses no digits."""
        before = {name: getattr(self, name) for name in self._exact}
        super()._apply(*arguments, **options)
        for name, buffer in before.items():
            moved = getattr(self, name)
            dtype = torch.int64 if name == "scale" else moved.dtype  # `.type()` casts integers too
            if (dtype, moved.device) != (buffer.dtype, buffer.device):
                with torch.inference_mode(False):  # or it could not be used in training
                    buffer = torch.tensor(self._exact[name], dtype=dtype, device=moved.device)
            setattr(self, name, buffer)
        if self.noise_level is not before["noise_level"]:  # the device or the precision is new
            self._filtering = TensorFiltering(self._filtering.design)  # frees the old windows
        return self

    def _filtered(self, values: torch.Tensor, *, adjoint: bool) -> torch.Tensor:
        if not (values.is_floating_point() or values.is_complex()):
            values = values.to(torch.get_default_dtype())
        if values.is_complex() and not self.analytic:
            parts = (self._filtered(part, adjoint=adjoint) for part in (values.real, values.imag))
            return torch.complex(*parts)
        least = torch.complex64 if self.analytic and adjoint else torch.float32
        working = values.to(torch.promote_types(values.dtype, least))
        result = differentiable(working, self._filtering, self._settings, adjoint)
        return result if result.is_complex() or values.is_complex() else result.to(values.dtype)


def _require_tensor(values: object, name: str) -> None:
    if not isinstance(values, torch.Tensor):
        raise TypeError(
            f"{name} must be a tensor, got {type(values).__name__}; convert it with "
            "torch.as_tensor, or use shearnb.ShearletBands for NumPy arrays"
        )
