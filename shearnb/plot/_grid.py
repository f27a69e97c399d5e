"""The pseudo-polar grid: its points, or values on it."""

from __future__ import annotations

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._fourier import Grid
from .._runtime import checks
from .._runtime.types import Array
from .._transform import ShearletTransform, settings_of
from . import _shared
from ._matplotlib import Axes, AxesImage, PathCollection

_MOST_POINTS = 100_000


@overload
def grid(
    source: ShearletTransform, *, log: bool = ..., colorbar: bool = ..., ax: Axes | None = ...
) -> PathCollection: ...
@overload
def grid(
    source: ArrayLike, *, log: bool = ..., colorbar: bool = ..., ax: Axes | None = ...
) -> AxesImage: ...


@checks.quiet_arithmetic
def grid(
    source: ShearletTransform | ArrayLike,
    *,
    log: bool = False,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> PathCollection | AxesImage:
    """The points of a transform's grid, or the modulus of a grid array, in the frequency plane.

    Parameters
    ----------
    source : ShearletTransform, or array of shape (2, RN + 1, N + 1)
        A transform's grid may have up to 100,000 points: Ω¹ is drawn in blue, Ω² in orange.
        Of an array, such as `ppft` and `grid_weights` return, each pixel shows the nearest entry.
    log : bool
        Colour an array on a logarithmic scale, over four decades.
    """
    if isinstance(source, ShearletTransform):
        return _draw_points(settings_of(source).grid, ax)
    values = checks.as_numbers(source, "grid")
    layout = Grid.of_array(values.shape)
    if values.ndim > 3:
        raise ValueError(f"grid is a batch of shape {values.shape[:-3]}; index it to draw one")
    picture = _in_the_plane(np.abs(checks.clean(values, "grid")), layout)
    ax, edge = _shared.axes(ax), layout.n * len(picture) / (len(picture) - 1)
    artist = _shared.show_magnitudes(
        ax, picture, 4 if log else None, extent=(-edge, edge, edge, -edge), origin="upper"
    )
    _shared.label_frequency_plane(ax, edge)
    if colorbar:
        _shared.add_colorbar(ax, artist, "modulus")
    return artist


def _draw_points(layout: Grid, ax: Axes | None) -> PathCollection:
    count = math.prod(layout.shape)
    if count > _MOST_POINTS:
        raise ValueError(
            f"this grid has {count:,} points, and at most {_MOST_POINTS:,} are drawn; use a "
            "smaller transform, or draw values on the grid, such as transform.weights"
        )
    ax, (x, y) = _shared.axes(ax), layout.frequencies()
    area = float(np.clip(5000 / count, 0.3, 16))  # of a dot, in square points
    # The points of Ω¹ are larger, so that both show where the sectors meet.
    artist = ax.scatter(
        x.ravel(),
        y.ravel(),
        s=np.repeat([2 * area, 0.8 * area], count // 2),
        c=np.repeat([_shared.BLUE, _shared.ORANGE], count // 2),
        linewidths=0,
    )
    _shared.label_frequency_plane(ax, 1.08 * layout.n)
    return artist


def _in_the_plane(values: Array, layout: Grid) -> Array:
    """Resample on a square raster [ωy, ωx] that is fine enough to meet every ray."""
    half = layout.n // 2 * max(1, 512 // layout.n)
    along, across = np.ogrid[-half : half + 1, -half : half + 1]
    slope = np.clip(-across / np.where(along, along, 1), -1, 1)
    row = layout.k_max + np.rint(along * layout.k_max / half).astype(int)
    column = layout.n // 2 + np.rint(slope * layout.n / 2).astype(int)
    return np.where(abs(across) <= abs(along), values[0, row, column], values[1, row, column].T)
