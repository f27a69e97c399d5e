"""What the plots have in common: checks, axes, colours and colour bars."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._runtime import checks
from .._runtime.extras import require
from .._runtime.types import Array
from .._transform import Coefficients, ShearletTransform, buffer_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colorbar import Colorbar
    from matplotlib.image import AxesImage

MAGNITUDES, SIGNED = "magma", "RdBu_r"  # colour maps
BLUE, ORANGE = "#0072b2", "#d55e00"  # told apart with any colour vision


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "plot")


def checked_transform(transform: object) -> ShearletTransform:
    if not isinstance(transform, ShearletTransform):
        hint = "; pass its .transform" if isinstance(transform, Coefficients) else ""
        raise TypeError(f"expected a ShearletTransform, got {type(transform).__name__}{hint}")
    return transform


def checked_coefficients(coefficients: object) -> Coefficients:
    if not isinstance(coefficients, Coefficients):
        raise TypeError(
            f"expected Coefficients, as forward returns them, got {type(coefficients).__name__}"
        )
    if coefficients.size == 0:
        raise ValueError(f"the batch {coefficients.batch_shape} is empty: there is nothing to draw")
    checks.require_finite(buffer_of(coefficients), "coefficients")
    return coefficients


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        return matplotlib("pyplot").figure(layout="constrained").add_subplot()
    if not isinstance(ax, matplotlib("axes").Axes):
        raise TypeError(f"ax must be one matplotlib Axes, got {type(ax).__name__}")
    return ax


def label_frequency_plane(ax: Axes, limit: float) -> None:
    ax.set(xlim=(-limit, limit), ylim=(limit, -limit), aspect="equal")
    ax.set(xlabel=r"$\omega_x$", ylabel=r"$\omega_y$")


def show_magnitudes(ax: Axes, values: Array, decades: int | None, **options: Any) -> AxesImage:
    """Draw values ≥ 0 on a linear scale, or on a logarithmic one that spans `decades`."""
    top, colors = float(values.max()) or 1.0, matplotlib("colors")
    norm = colors.LogNorm(top / 10**decades, top) if decades else colors.Normalize(0, top)
    # Raising the small values to the floor keeps exact zeros from being drawn as holes.
    return ax.imshow(np.maximum(values, norm.vmin), cmap=MAGNITUDES, norm=norm, **options)


def show_signed(ax: Axes, values: Array, **options: Any) -> AxesImage:
    top = float(np.abs(values).max()) or 1.0
    return ax.imshow(values, cmap=SIGNED, vmin=-top, vmax=top, **options)


def add_colorbar(ax: Axes, artist: ScalarMappable, label: str, **options: Any) -> Colorbar:
    """A bar as tall as the axes, whatever their aspect."""
    return ax.figure.colorbar(artist, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label, **options)
