"""One shearlet, as an image."""

from __future__ import annotations

from typing import cast

import numpy as np

from .._bands import ShearletBands
from .._runtime.checks import quiet_arithmetic
from .._runtime.types import Array, Key
from .._transform import ShearletTransform
from . import _shared
from ._matplotlib import Axes, AxesImage

_VISIBLE = 0.05  # of the peak


@quiet_arithmetic
def atom(
    transform: ShearletTransform | ShearletBands,
    key: Key | int,
    position: tuple[int, int] = (0, 0),
    *,
    zoom: bool = True,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> AxesImage:
    """The real part of ``transform.atom(key, position)``, on the image's rows and columns.

    For a `ShearletBands`, `key` is the index of a band, and the atom lies at the centre.

    Parameters
    ----------
    zoom : bool
        Narrow the view to where the atom is visible. The artist holds the whole image either way.
    """
    if isinstance(transform, ShearletBands):
        _shared.require_2d_bands(transform)
        if not np.array_equal(position, (0, 0)):
            raise ValueError("a band's atom is drawn at the image's centre; leave out position")
        band = _shared.checked_band(key, transform)
        values, title = transform.atom(band), f"atom of band {band}"
    else:
        tile = cast(Key, key)
        values = _shared.checked_transform(transform).atom(tile, position)
        title = "atom ({}, {}, {})".format(*tile)
    ax = _shared.axes(ax)
    artist = _shared.show_signed(ax, values.real, origin="upper")
    ax.set(xlabel="column", ylabel="row", title=title)
    ax.locator_params(integer=True, min_n_ticks=1)
    if zoom:
        rows, columns = _visible_square(np.abs(values))
        ax.set(xlim=columns, ylim=rows[::-1])
    if colorbar:
        _shared.add_colorbar(ax, artist, "real part")
    return artist


def _visible_square(modulus: Array) -> Array:
    """The limits of the rows and of the columns, clipped to the image."""
    pixels = np.argwhere(modulus >= _VISIBLE * modulus.max())
    centre = (pixels.min(axis=0) + pixels.max(axis=0)) // 2
    radius = max(8, np.ptp(pixels, axis=0).max() * 2 // 3)  # leaves a margin
    first, end = np.maximum(centre - radius, 0), np.minimum(centre + radius + 1, modulus.shape)
    return np.column_stack([first, end]) - 0.5
