"""Which way the edges and ridges run, at each pixel."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy.ndimage
from numpy.typing import ArrayLike

from .._bands import ShearletBands
from .._runtime import checks
from . import _shared
from ._matplotlib import Axes, AxesImage

_OPACITY = 0.85  # at most, so that the image shows through
_OPAQUE_PERCENTILE = 95  # of the strengths, so that one strong edge does not fade the rest
_ROUND_OFF = 100  # in units of the last place of the largest coefficient


@checks.quiet_arithmetic
def orientation(
    bands: ArrayLike,
    transform: ShearletBands,
    *,
    scales: Iterable[int] | None = None,
    smoothing: float = 2.0,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> AxesImage:
    """The dominant orientation as a hue, over the grey image that the bands stand for.

    With θᵢ the direction of the lines that excite band i, it is half the angle of
    z = Σ |bandᵢ|² exp(2iθᵢ). The colour fades with √|z|, so flat and undirected parts stay grey.
    The artist's array holds degrees, from along a row (0) towards down a column (90).

    Parameters
    ----------
    bands : array (n_bands, height, width)
        What ``transform.forward`` gives for one image.
    scales : list of int, optional
        The scales to sum; by default all but the low-pass.
    smoothing : float
        The deviation, in pixels, of a Gaussian that averages z.
    """
    values = _shared.checked_bands(bands, transform)
    if values.ndim > 3:
        raise ValueError(f"a map shows one image; index the batch {values.shape[:-3]} first")
    chosen = _shared.checked_scales(scales, range(1, len(transform.shears) + 1))
    smoothing = checks.positive(smoothing, "smoothing", or_zero=True)
    top, z = np.abs(values).max() or 1, np.zeros(transform.shape, complex)
    for i in np.flatnonzero(np.isin(transform.scale, chosen)):
        down, along = transform.direction[i]
        z -= np.abs(values[i] / top) ** 2 * (along + 1j * down) ** 2  # lines cross their frequency
    z = scipy.ndimage.gaussian_filter(z, smoothing, radius=min(int(4 * smoothing), max(z.shape)))
    strength = np.sqrt(np.abs(z))
    strength[strength < _ROUND_OFF * np.finfo(values.dtype).eps] = 0
    full = np.percentile(strength, _OPAQUE_PERCENTILE) or strength.max() or 1

    ax, image = _shared.axes(ax), transform.adjoint(values)
    ax.imshow(np.abs(image) if np.iscomplexobj(image) else image, cmap="gray", origin="upper")
    artist = ax.imshow(
        np.degrees(np.angle(z)) / 2 % 180,
        alpha=_OPACITY * np.minimum(strength / full, 1),
        cmap="hsv",
        clim=(0, 180),
        origin="upper",
        interpolation_stage="rgba",  # the mean of 1° and 179° is not 90°
    )
    ax.set(xlabel="column", ylabel="row")
    if colorbar:
        _shared.add_colorbar(ax, artist, "orientation (degrees)", ticks=range(0, 181, 45))
    return artist
