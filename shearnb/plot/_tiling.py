"""The tiling of the frequency plane."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from .._bands import Design, ShearletBands, design_of
from .._runtime.extras import require
from .._runtime.types import Array, Key
from .._transform import ShearletTransform, Tiling, settings_of
from . import _shared
from ._matplotlib import Axes, PolyCollection, matplotlib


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
    radians per pixel. Each frequency goes to its strongest scale, and there to the strongest
    direction. Not shown: in the last eighth before ±π, a window blends with its mirror image.

    Parameters
    ----------
    highlight : list of keys (cone, j, s), or of band indices
        Tiles to mark with the whole support of their windows.
    """
    if isinstance(transform, ShearletBands):
        tiles, supports = _wedges(transform, highlight)
        scales, limit = list(range(1, len(transform.shears) + 1)), np.pi
    else:
        layout = settings_of(_shared.checked_transform(transform)).tiling
        supports = [_trapezium(layout, cast(Key, key), reach=1) for key in highlight]
        limit = layout.grid.n
        scales = [j for j in layout.scales if _radii(layout, j, reach=0.5)[0] < limit]
        keys = [key for key in transform.keys() if key[1] in scales]
        tiles = [(key[1], _trapezium(layout, key, reach=0.5)) for key in keys]
        scales = scales or list(layout.scales)  # on a tiny grid none shows, but the bar needs one

    ax, polygons = _shared.axes(ax), matplotlib("collections").PolyCollection
    shades = require("matplotlib", "plot").colormaps["Blues"](np.linspace(0.8, 0.2, len(scales)))
    artist = polygons(
        [corners for _, corners in tiles],
        array=[j for j, _ in tiles],
        cmap=matplotlib("colors").ListedColormap(shades),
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


def _wedges(
    transform: ShearletBands, highlight: Iterable[Any]
) -> tuple[list[tuple[int, Array]], list[Array]]:
    """The scale and the corners of each band's two wedges, and the highlighted bands' supports."""
    _shared.require_2d_bands(transform)
    if not isinstance(highlight, Iterable):
        raise TypeError(f"highlight must be a list of bands, such as [1]; got {highlight!r}")
    design, marked = design_of(transform), [_shared.checked_band(i, transform) for i in highlight]
    tiles = [
        (int(design.scale[band]), sign * _wedge(design, band, reach=0.5))
        for band in range(1, design.n_bands)
        for sign in (1, -1)
    ]
    supports = []
    for band in marked:
        is_single = band == 0 or (design.analytic and design.direction[band].any())
        corners = _wedge(design, band, reach=1)
        supports += [corners] if is_single else [corners, -corners]
    return tiles, supports


def _wedge(design: Design, band: int, reach: float) -> Array:
    """As `_trapezium`, around a band's own direction. On a diagonal it bends round the corner."""
    scale, q = design.lattice[band]
    octaves = scale - len(design.shears) + np.array([-reach, reach])  # counted from π
    inner, outer = np.pi * np.minimum(2.0**octaves, 1)
    if scale == 0:
        return outer * np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)])
    if any(q):  # from the previous direction to the next, on the unit square
        half = [each for j, each in design.lattice if j == scale]
        ring = np.array([*half, *np.negative(half)])[:, ::-1] / design.shears[scale - 1]
        neighbours = ring.take(half.index(q) + np.arange(-1, 2), axis=0, mode="wrap")
        rim = neighbours[1] + reach * (neighbours - neighbours[1])
    else:  # a band of no direction: half of the ring
        rim = np.array([(1, 0), (1, 1), (-1, 1), (-1, 0)])
    return np.concatenate([inner * rim, outer * rim[::-1]])


def _radii(layout: Tiling, j: int, reach: float) -> Array:
    """The inner and outer radius, a fraction `reach` of the way to the next scales' peaks."""
    peaks = float(layout.dilation) ** np.arange(j - 1, j + 2)
    return np.minimum(np.interp([-reach, reach], [-1, 0, 1], peaks), layout.grid.n)


def _trapezium(layout: Tiling, key: Key, reach: float) -> Array:
    """The corners (ωx, ωy), a fraction `reach` of the way to the peaks of the next windows."""
    layout.tile(key)  # refuses a key that does not exist
    cone, j, s = key
    top = layout.max_shear(j)
    slopes = np.clip([(s - reach) / top, (s + reach) / top], -1, 1) if top else np.array([-1, 1])
    along = _radii(layout, j, reach)[[0, 0, 1, 1]] * (1 if cone in (11, 21) else -1)
    across = -along * slopes[[0, 1, 1, 0]]
    return np.column_stack([across, along] if cone in (11, 12) else [along, across])
