"""The tiling of the frequency plane."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._runtime.extras import require
from .._runtime.types import Array, Key
from .._transform import ShearletTransform, Tiling, settings_of
from . import _shared

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection


def tiling(
    transform: ShearletTransform,
    *,
    highlight: Iterable[Key] = (),
    colorbar: bool = True,
    ax: Axes | None = None,
) -> PolyCollection:
    """The frequency plane, cut into tiles and coloured by scale. The low-pass is left blank.

    Windows overlap, so each tile is drawn where its window is the largest. The finest scale is
    missing if its window is nowhere the largest, as for N = 512.

    Parameters
    ----------
    highlight : list of keys (cone, j, s)
        Tiles to mark with the whole support of their windows.
    """
    layout = settings_of(_shared.checked_transform(transform)).tiling
    supports = [_trapezium(layout, key, reach=1) for key in highlight]
    scales = [j for j in layout.scales if _radii(layout, j, reach=0.5)[0] < layout.grid.n]
    keys = [key for key in transform.keys() if key[1] in scales]
    scales = scales or list(layout.scales)

    ax, polygons = _shared.axes(ax), _shared.matplotlib("collections").PolyCollection
    shades = require("matplotlib", "plot").colormaps["Blues"](np.linspace(0.8, 0.2, len(scales)))
    artist = polygons(
        [_trapezium(layout, key, reach=0.5) for key in keys],
        array=[j for _, j, _ in keys],
        cmap=_shared.matplotlib("colors").ListedColormap(shades),
        clim=(scales[0] - 0.5, scales[-1] + 0.5),
        edgecolor=(0, 0, 0, 0.6),
        linewidth=0.4,
    )
    ax.add_collection(artist)
    if supports:
        ax.add_collection(polygons(supports, facecolor=(_shared.ORANGE, 0.8), edgecolor="k"))
    _shared.label_frequency_plane(ax, layout.grid.n)
    if colorbar:
        _shared.add_colorbar(ax, artist, "scale $j$", ticks=scales)
    return artist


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
