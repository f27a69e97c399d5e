"""The tiles or the bands as thumbnails, each laid out like the image."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, cast

import numpy as np
import scipy.ndimage
from numpy.typing import ArrayLike

from .._bands import ShearletBands
from .._runtime.checks import quiet_arithmetic
from .._runtime.types import Array, Key
from .._transform import Coefficients, settings_of, twin
from . import _shared
from ._matplotlib import Axes, AxesImage, matplotlib

_WIDTH = 1200  # of the whole picture, roughly, in pixels


@quiet_arithmetic
def mosaic(
    coefficients: Coefficients | ArrayLike,
    transform: ShearletBands | None = None,
    *,
    scales: Iterable[int] | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> AxesImage:
    """A thumbnail of each tile's moduli, with every coefficient at the place of its atom.

    Scales run down the picture, each divided by its largest value. Within a scale the tiles are
    read like text, by increasing orientation from 0°. Where several coefficients fall on one
    pixel, as do those of opposite cones and of a batch, it shows the largest. The low-pass and the
    atoms that lie outside the image are not drawn.

    ``mosaic(B.forward(image), B)`` draws the bands of a `ShearletBands`, in their own order and
    with the low-pass.

    Parameters
    ----------
    scales : list of int, optional
        The scales to draw; by default all.
    """
    groups: dict[int, list[Any]]  # the keys or bands of each scale
    thumbnail: Callable[[Any, tuple[int, int]], Array]
    if transform is None:
        c = _shared.checked_coefficients(coefficients, "; for bands, call mosaic(bands, B)")
        chosen = _shared.checked_scales(scales, c.transform.scales)
        groups = {j: _keys_by_orientation(c, j) for j in chosen}
        height, width = c.transform.shape
        thumbnail, label = partial(_tile_thumbnail, c), "tiles, by increasing orientation"
    else:
        bands = _shared.checked_bands(cast(ArrayLike, coefficients), transform)
        chosen = _shared.checked_scales(scales, range(len(transform.shears) + 1))
        groups = {j: list(np.flatnonzero(transform.scale == j)) for j in chosen}
        height, width = transform.shape
        thumbnail, label = partial(_band_thumbnail, bands), "bands, in their order"
    # Strips are squeezed, so that their thumbnails stay visible.
    aspect = float(np.clip(height / width, 1 / 4, 4))
    columns = _column_count([len(keys) for keys in groups.values()], aspect)
    size = max(4, round(aspect * _WIDTH / columns)), max(4, _WIDTH // columns)
    blocks = [_block([thumbnail(key, size) for key in keys], columns) for keys in groups.values()]

    ax, colors = _shared.axes(ax), matplotlib("colors")
    artist = ax.imshow(
        np.vstack(blocks), cmap=_shared.MAGNITUDES, norm=colors.PowerNorm(0.5, 0, 1), origin="upper"
    )
    tops = np.cumsum([0] + [len(block) for block in blocks[:-1]])
    ax.set_yticks(tops + size[0] / 2, [f"${j}$" for j in groups])
    ax.set(ylabel="scale $j$", xlabel=label, xticks=[], frame_on=False)
    if colorbar:
        _shared.add_colorbar(ax, artist, "modulus / largest of the scale")
    return artist


def _keys_by_orientation(c: Coefficients, j: int) -> list[Key]:
    """The keys of cones 11 and 21, as they follow each other from 0° to 180°."""
    shears = settings_of(c.transform).tiling.shears(j)
    rising = [(11, j, s) for s in shears if s >= 0]
    return rising + [(21, j, s) for s in reversed(shears)] + [(11, j, s) for s in shears if s < 0]


def _column_count(counts: list[int], aspect: float) -> int:
    """The number of thumbnails in a row that lets them be largest in a 4:3 frame."""

    def frame_width(columns: int) -> float:
        return max(columns, 4 / 3 * aspect * sum(math.ceil(n / columns) for n in counts))

    return min(range(1, max(counts) + 1), key=frame_width)


def _block(thumbnails: list[Array], columns: int) -> Array:
    """One scale's thumbnails in rows, with gaps of NaN, which are drawn blank."""
    (height, width), top = thumbnails[0].shape, np.max(thumbnails) or 1
    gap, rows = max(2, width // 30), math.ceil(len(thumbnails) / columns)
    block = np.full((rows * (height + gap) + 2 * gap, columns * (width + gap)), np.nan)
    for index, thumbnail in enumerate(thumbnails):
        y, x = index // columns * (height + gap), index % columns * (width + gap)
        block[y : y + height, x : x + width] = _shared.tiny_as_zero(thumbnail / top, 1)
    return block


def _band_thumbnail(bands: Array, band: int, size: tuple[int, int]) -> Array:
    """The largest modulus in each cell of a raster, so that no thin line is lost."""
    modulus = np.abs(bands[..., band, :, :]).reshape(-1, *bands.shape[-2:]).max(axis=0)
    for axis, cells in enumerate(size):
        starts = np.arange(cells) * modulus.shape[axis] // cells
        modulus = np.maximum.reduceat(modulus, starts, axis)
    return modulus


def _tile_thumbnail(c: Coefficients, key: Key, size: tuple[int, int]) -> Array:
    """The moduli of a tile and of its twin, at a raster of places (u across, v down).

    A point at (u, v) has the phase −2π k (v − 2ℓu/N) / (RN + 1) on Ω¹. The rates at which it turns
    along k and along ℓ, in the middle of the window, give the entry at which the tile peaks.
    """
    (cone, j, s), layout, shape = key, settings_of(c.transform).tiling, c.transform.shape
    modulus = np.abs(c[key]).astype(float)
    if not c.is_real:
        modulus = np.maximum(modulus, twin(np.abs(c[cone + 1, j, s])))
    modulus = modulus.reshape(-1, *modulus.shape[-2:]).max(axis=0)

    steps = np.divide(shape, size)
    centres = [(np.arange(size[i]) + 0.5) * steps[i] - (shape[i] + 1) / 2 for i in (0, 1)]
    v, u = np.meshgrid(*centres, indexing="ij")
    along, across = (v, u) if cone == 11 else (u, v)
    radii, window = np.array(layout.tile(key).radii), layout.radial_window(j)
    # The mean radius by energy, for a spectrum that falls as an edge's does.
    radius = np.average(radii, weights=window**2 / radii) if window.any() else radii[0]
    slope = s / max(layout.max_shear(j), 1)
    # By how many of the tile's rows and columns the peak moves, for each pixel along and across.
    rates = np.array([1, -2 * radius / layout.grid.n]) * modulus.shape / layout.grid.shape[1]
    # Pooling keeps a thin line from slipping between the raster's points.
    pooled = scipy.ndimage.maximum_filter(
        modulus, np.ceil(abs(rates) * steps.max()).astype(int), mode="wrap"
    )
    entries = [rates[0] * (along - slope * across), rates[1] * across]
    return scipy.ndimage.map_coordinates(pooled, entries, order=1, mode="grid-wrap")
