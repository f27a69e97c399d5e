"""Whether noise is plainly not white."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._runtime.types import Array
from .patches import PATCHES_PER_PIXEL, moments_of, residuals_of
from .white import is_beyond_rounding

_FEWEST_DIMENSIONS = 12
_PATCHES = 600, 3_000  # with the few, chance only makes the eigenvalues steeper
_SURELY_FLAT = 1.7
_DRAWING = 0.4  # the share of patches with any detail, below which they may be edges alone
# On the tuning pictures the steepness is below 1.7 with white noise of σ ≥ 10, and below 2.1 at
# σ = 5. With a camera's noise it is above 2.0.
CORRELATED = 1.85
_PLAINLY = 2.1
_SMOOTH = 2.1  # between white noise's 3, and the 1.8 of noise blurred by 0.7 pixels
_FEWEST_TRIPLES = 300
_STRIPED = 0.4  # the stripes' share of the finest detail, in amplitude
_LINES = 128  # along each axis, in which stripes are sought


def is_not_white(plane: Array, mask: Array | None, patches: Array) -> bool:
    return (steepness_of(patches) or 1) > _PLAINLY or is_striped(plane, mask)


def steepness_of(patches: Array) -> float | None:
    """White noise fills all directions of the patches' space alike, and so sets a flat floor.

    This is the root of the median eigenvalue over the four smallest: 1 for a drawing, and
    None for too few patches, or too small ones.
    Each patch of the sample (*patch, patches) counts alike, however strong its noise.
    """
    for most in _PATCHES:
        residuals = residuals_of(patches[..., :: -(-patches.shape[-1] // most)])[0]
        sizes = np.linalg.norm(residuals, axis=1)
        varies = sizes > 1e-4  # by more than a slope's round-off
        steepness = _steepness(residuals[varies] / sizes[varies, None])
        if steepness is not None and steepness < _SURELY_FLAT:
            return steepness
    return 1.0 if varies.mean() < _DRAWING and not is_beyond_rounding(patches) else steepness


def _steepness(rows: Array) -> float | None:
    count, dimensions = rows.shape
    if dimensions < _FEWEST_DIMENSIONS or count < PATCHES_PER_PIXEL / 2 * dimensions:
        return None
    eigenvalues = np.linalg.eigvalsh(moments_of(rows)).clip(1e-12 * count)
    # Pure stripes leave most directions empty, and the median too.
    floor, middle = eigenvalues[:4].mean(), max(np.median(eigenvalues), 1e-9 * count)
    return float(np.sqrt(middle / floor))


def has_smooth_triples(plane: Array, mask: Array) -> bool | None:
    """A rougher sign of correlation, for a mask that leaves no patches; None if it leaves less.

    Under white noise, second differences have three times the variance of first ones.
    """
    ratios = []
    for axis in np.flatnonzero(np.greater(plane.shape, 2)):
        triples, gaps = (sliding_window_view(each, 3, int(axis)) for each in (plane, mask))
        a, b, c = triples[~gaps.any(axis=-1)].T
        if len(a) >= _FEWEST_TRIPLES and (rise := np.median(np.abs([b - a, c - b]))):
            ratios.append((np.median(np.abs(a + c - 2 * b)) / rise) ** 2)
    return bool(min(ratios) < _SMOOTH) if ratios else None


def is_striped(plane: Array, mask: Array | None) -> bool:
    """An offset for each row, or each column, leaves that floor flat. It shows in their means."""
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
            if (
                np.median(np.abs(means)) > max(_STRIPED * rest, 1e-6 * np.abs(values).max())
                and rest
            ):
                return True
    return False
