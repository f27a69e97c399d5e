"""The tiling of the frequency plane."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._bands import Design, ShearletBands, design_of
from .._runtime.extras import require
from .._runtime.types import Array, Key
from .._transform import ShearletTransform, Tiling, settings_of
from . import _shared

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection


class _Plane(NamedTuple):
    tiles: list[tuple[int, Array]]  # the scale and the corners of each
    supports: list[Array]
    scales: list[int]
    limit: float


def tiling(
    transform: ShearletTransform | ShearletBands,
    *,
    highlight: Iterable[Key] | Iterable[int] = (),
    colorbar: bool = True,
    ax: Axes | None = None,
) -> PolyCollection:
    """The frequency plane, cut into tiles and coloured by scale. The low-pass is left blank.

    Windows overlap, so each tile is drawn where its window is the largest. The finest scale is
    missing if its window is nowhere the largest, as for N = 512. A `ShearletBands` is drawn in
    radians per pixel, without the blend of mirrored directions at the rim.

    Parameters
    ----------
    highlight : list of keys (cone, j, s), or of band indices
        Tiles to mark with the whole support of their windows.
    """
    if isinstance(transform, ShearletBands):
        tiles, supports, scales, limit = _plane_of_bands(transform, highlight)
    else:
        tiles, supports, scales, limit = _plane(_shared.checked_transform(transform), highlight)

    ax, polygons = _shared.axes(ax), _shared.matplotlib("collections").PolyCollection
    shades = require("matplotlib", "plot").colormaps["Blues"](np.linspace(0.8, 0.2, len(scales)))
    artist = polygons(
        [corners for _, corners in tiles],
        array=[j for j, _ in tiles],
        cmap=_shared.matplotlib("colors").ListedColormap(shades),
        clim=(scales[0] - 0.5, scales[-1] + 0.5),
        edgecolor=(0, 0, 0, 0.6),
        linewidth=0.4,
    )
    ax.add_collection(artist)
    if supports:
        ax.add_collection(polygons(supports, facecolor=(_shared.ORANGE, 0.8), edgecolor="k"))
    _shared.label_frequency_plane(ax, limit)
    if colorbar:
        _shared.add_colorbar(ax, artist, "scale $j$", ticks=scales)
    return artist


def _plane(transform: ShearletTransform, highlight: Iterable[Any]) -> _Plane:
    layout = settings_of(transform).tiling
    supports = [_trapezium(layout, key, reach=1) for key in highlight]
    scales = [j for j in layout.scales if _radii(layout, j, reach=0.5)[0] < layout.grid.n]
    keys = [key for key in transform.keys() if key[1] in scales]
    tiles = [(key[1], _trapezium(layout, key, reach=0.5)) for key in keys]
    return _Plane(tiles, supports, scales or list(layout.scales), layout.grid.n)


def _plane_of_bands(transform: ShearletBands, highlight: Iterable[Any]) -> _Plane:
    _shared.require_plane(transform)
    if not isinstance(highlight, Iterable):
        raise TypeError(f"highlight must be a list of bands, such as [1]; got {highlight!r}")
    design, marked = design_of(transform), [_shared.checked_band(i, transform) for i in highlight]
    tiles = [
        (int(design.scale[band]), sign * _wedge(design, band, reach=0.5))
        for band in range(1, design.n_bands)
        for sign in (1, -1)
    ]
    supports = [
        sign * _wedge(design, band, reach=1)
        for band in marked
        for sign in (
            (1,) if band == 0 or (design.analytic and design.direction[band].any()) else (1, -1)
        )
    ]
    return _Plane(tiles, supports, list(range(1, len(design.shears) + 1)), np.pi)


def _wedge(design: Design, band: int, reach: float) -> Array:
    """As `_trapezium`, around a band's own direction. On a diagonal it bends round the corner."""
    scale, q = design.lattice[band]
    inner, outer = np.pi * np.minimum(
        2.0 ** (scale - len(design.shears) + np.array([-reach, reach])), 1
    )
    if scale == 0:
        return outer * np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)])
    if not any(q):  # half of the ring
        rim = np.array([(1, 0), (1, 1), (-1, 1), (-1, 0)])
        return np.concatenate([inner * rim, outer * rim[::-1]])
    half = [each for j, each in design.lattice if j == scale]
    ring = np.array([*half, *np.negative(half)])[:, ::-1] / design.shears[scale - 1]
    three = ring.take(half.index(q) + np.arange(-1, 2), axis=0, mode="wrap")
    rim = three[1] + reach * (three - three[1])
    return np.concatenate([inner * rim, outer * rim[::-1]])


def _radii(layout: Tiling, j: int, reach: float) -> Array:
    peaks = float(layout.dilation) ** np.arange(j - 1, j + 2)
    return np.minimum(np.interp([-reach, reach], [-1, 0, 1], peaks), layout.grid.n)


def _trapezium(layout: Tiling, key: Key, reach: float) -> Array:
    """The corners (ωx, ωy), a fraction `reach` of the way to the peaks of the next windows."""
    layout.tile(key)
    cone, j, s = key
    top = layout.max_shear(j)
    slopes = np.clip([(s - reach) / top, (s + reach) / top], -1, 1) if top else np.array([-1, 1])
    along = _radii(layout, j, reach)[[0, 0, 1, 1]] * (1 if cone in (11, 21) else -1)
    across = -along * slopes[[0, 1, 1, 0]]
    return np.column_stack([across, along] if cone < 20 else [along, across])
