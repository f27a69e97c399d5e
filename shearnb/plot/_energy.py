"""Energy by scale and orientation."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
import scipy.linalg

from .._runtime.checks import quiet_arithmetic
from .._runtime.types import Array
from .._transform import Coefficients
from . import _shared
from ._matplotlib import Axes, AxesImage

_COLUMNS = 1440  # of the picture: eight to a degree


@quiet_arithmetic
def energy(
    coefficients: Coefficients, *, colorbar: bool = True, ax: Axes | None = None
) -> AxesImage:
    """The share of the energy Σ |c|² at each scale and orientation, over six decades.

    A cell sums the tiles of one scale that have the same `ShearletTransform.orientation`: those of
    opposite cones, and both halves on a seam. A batch is summed. The low-pass is not drawn.
    """
    c = _shared.checked_coefficients(coefficients)
    transform, scales = c.transform, c.transform.scales
    norms = [_norm(tile) for tile in c.values()]
    total = math.hypot(_norm(c.lowpass), *norms)
    shares: dict[int, dict[float, float]] = {j: defaultdict(float) for j in scales}
    for key, norm in zip(c, norms, strict=True):
        shares[key[1]][round(transform.orientation(key), 9)] += (norm / (total or 1)) ** 2
    picture = np.array([_by_angle(shares[j]) for j in scales])

    ax, extent = _shared.axes(ax), (0, 180, scales[0] - 0.5, scales[-1] + 0.5)
    placement = {"extent": extent, "origin": "lower", "aspect": "auto", "interpolation": "nearest"}
    artist = _shared.show_magnitudes(ax, picture, decades=6, **placement)
    ax.set(xlabel="orientation (degrees)", xticks=range(0, 181, 45))
    ax.set(ylabel="scale $j$", yticks=scales)
    if colorbar:
        _shared.add_colorbar(ax, artist, "share of the energy")
    return artist


def _norm(values: Array) -> float:
    """BLAS takes the norm of a vector without overflow."""
    return float(scipy.linalg.norm(values.astype(complex).ravel(), check_finite=False))


def _by_angle(shares: dict[float, float]) -> Array:
    """For each column of the picture, the share of the nearest orientation."""
    angles = (np.arange(_COLUMNS) + 0.5) * 180 / _COLUMNS
    distances = abs((angles[:, None] - list(shares) + 90) % 180 - 90)
    return np.array(list(shares.values()))[distances.argmin(axis=1)]
