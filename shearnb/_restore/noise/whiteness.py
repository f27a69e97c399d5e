"""Two signs that noise is not white: a steep spectrum of the patches, and stripes."""

import numpy as np

from ..._runtime.types import Array
from .patches import PATCHES_PER_PIXEL, moments_of, residuals_of
from .white import is_beyond_rounding

_FEWEST_DIMENSIONS = 12
_PATCHES = 600, 3_000  # a few are tried first, since chance only makes the eigenvalues steeper
_SURELY_WHITE = 1.7  # on the tuning pictures, white noise of σ ≥ 10 stays below this steepness
_DRAWING = 0.4  # the share of patches with any detail, below which they may be edges alone
_STRIPED = 0.4  # the stripes' share of the finest detail, in amplitude
_LINES = 128  # along each axis, in which stripes are sought


def steepness_of(patches: Array) -> float | None:
    """The root of the median eigenvalue of the patches' covariance, over the four smallest.

    It is near 1 for white noise, which fills all directions of the patches' space alike, and 1
    for a drawing. It is None for too few patches, or too small ones. Each patch of the sample
    (*patch, patches) counts alike, however strong its noise.
    """
    for most in _PATCHES:
        residuals = residuals_of(patches[..., :: -(-patches.shape[-1] // most)])[0]
        sizes = np.linalg.norm(residuals, axis=1)
        varies = sizes > 1e-4  # by more than a slope's round-off
        steepness = _steepness(residuals[varies] / sizes[varies, None])
        if steepness is not None and steepness < _SURELY_WHITE:
            return steepness
    return 1.0 if varies.mean() < _DRAWING and not is_beyond_rounding(patches) else steepness


def _steepness(rows: Array) -> float | None:
    count, dimensions = rows.shape
    if dimensions < _FEWEST_DIMENSIONS or count < PATCHES_PER_PIXEL / 2 * dimensions:
        return None
    eigenvalues = np.linalg.eigvalsh(moments_of(rows)).clip(1e-12 * count)
    # Pure stripes leave most directions empty, and the median too.
    least, middle = eigenvalues[:4].mean(), max(np.median(eigenvalues), 1e-9 * count)
    return float(np.sqrt(middle / least))


def is_striped(plane: Array, mask: Array | None) -> bool:
    """An offset for each row, or each column, adds no steepness. It shows in their means."""
    middle = (len(plane) // 2,) * (plane.ndim - 2)
    image, missing = plane[middle], None if mask is None else mask[middle]
    if min(image.shape) < _LINES // 2:  # chance alone would give the means a share
        return False
    for lines, gaps in [(image, missing), (image.T, None if missing is None else missing.T)]:
        first = max(len(lines) - _LINES, 0) // 2
        some = np.s_[first : first + _LINES, :: max(lines.shape[1] // _LINES, 1)]
        values = lines[some].astype(float) / 4
        if gaps is not None:
            values = values[:, ~gaps[some].any(axis=0)]
        if values.shape[1] >= _LINES // 2:
            bends = np.diff(values, 2, axis=0)
            means = bends.mean(axis=1, keepdims=True)
            rest = np.median(np.abs(bends - means).mean(axis=1))
            round_off = 1e-6 * np.abs(values).max()
            if rest and np.median(np.abs(means)) > max(_STRIPED * rest, round_off):
                return True
    return False
