"""What the plots have in common: checks, axes, colours and colour bars."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._bands import ShearletBands
from .._runtime import checks
from .._runtime.types import Array
from .._transform import Coefficients, ShearletTransform, buffer_of
from ._matplotlib import Axes, AxesImage, PolyCollection, matplotlib

MAGNITUDES, SIGNED = "magma", "RdBu_r"  # colour maps
BLUE, ORANGE = "#0072b2", "#d55e00"  # told apart with any colour vision


def checked_transform(transform: object) -> ShearletTransform:
    if not isinstance(transform, ShearletTransform):
        hint = "; pass its .transform" if isinstance(transform, Coefficients) else ""
        raise TypeError(f"expected a ShearletTransform, got {type(transform).__name__}{hint}")
    return transform


def checked_coefficients(coefficients: object, hint: str = "") -> Coefficients:
    if not isinstance(coefficients, Coefficients):
        raise TypeError(
            "expected Coefficients, as forward returns them, got "
            f"{type(coefficients).__name__}{hint}"
        )
    if coefficients.size == 0:
        raise ValueError(f"the batch {coefficients.batch_shape} is empty: there is nothing to draw")
    checks.require_finite(buffer_of(coefficients), "coefficients")
    return coefficients


def require_2d_bands(transform: object) -> None:
    if not isinstance(transform, ShearletBands):
        raise TypeError(
            "expected the bands, then the shearnb.ShearletBands that made them; got "
            f"{type(transform).__name__} in second place"
        )
    if len(transform.shape) != 2:
        raise ValueError(
            f"the plots are for images, but these bands are for volumes of {transform.shape}; "
            "show a slice of a band or of an atom with imshow"
        )


def checked_bands(bands: ArrayLike, transform: ShearletBands) -> Array:
    require_2d_bands(transform)
    values, shape = checks.clean(bands, "bands"), (transform.n_bands, *transform.shape)
    if values.shape[-3:] != shape:
        raise ValueError(
            f"bands must end in the shape {shape}, as forward returns them; got {values.shape}"
        )
    if values.size == 0:
        raise ValueError(f"the batch {values.shape[:-3]} is empty: there is nothing to draw")
    return values


def checked_band(band: object, transform: ShearletBands) -> int:
    index = checks.integer(band, "a band", minimum=-transform.n_bands)
    if index >= transform.n_bands:
        raise ValueError(f"a band must be less than n_bands, {transform.n_bands}; got {band}")
    return index % transform.n_bands


def checked_scales(scales: Iterable[int] | None, available: range) -> list[int]:
    if scales is None:
        return list(available)
    if not isinstance(scales, Iterable):
        raise TypeError(
            f"scales must be a list of scales, such as [{available[-1]}]; got {scales!r}"
        )
    wanted = list(scales)
    if not wanted or any(j not in available for j in wanted):
        raise ValueError(
            f"scales must be one or more of {available[0]} to {available[-1]}, got {wanted}"
        )
    return [j for j in available if j in wanted]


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
    # Raising the small values to the scale's lower end keeps exact zeros from being drawn as holes.
    values = np.maximum(tiny_as_zero(values, top), norm.vmin)
    return ax.imshow(values, cmap=MAGNITUDES, norm=norm, **options)


def tiny_as_zero(values: Array, top: float) -> Array:
    """With 0 for magnitudes far too small to see, on which matplotlib would underflow."""
    return np.where(values < 1e-20 * top, 0, values)


def show_signed(ax: Axes, values: Array, **options: Any) -> AxesImage:
    top = float(np.abs(values).max()) or 1.0
    return ax.imshow(values, cmap=SIGNED, vmin=-top, vmax=top, **options)


def add_colorbar(ax: Axes, artist: AxesImage | PolyCollection, label: str, **options: Any) -> None:
    """A bar as tall as the axes, whatever their aspect."""
    ax.figure.colorbar(artist, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label, **options)
