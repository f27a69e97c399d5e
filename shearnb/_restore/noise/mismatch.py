"""Whether noise that was taken as white and uniform is plainly something else."""

from typing import Literal

import numpy as np

from ..._runtime.types import Array
from .fitting import fit_planes
from .model import curves_of, grain_of, sigmas_of
from .patches import TooFewPixelsError
from .white import details_of, steepness_of

Mismatch = Literal["is not white", "grows with the brightness"]

# On the tuning pictures, white noise of σ = 5 stays below this steepness, and a camera's is above.
_STEEP = 2.1
_BRIGHTEST = 0.1  # the share of the patches in which more noise is sought
_MORE = 1.2  # the factor on σ from which on a model removes clearly more than the default
_GRAIN = 1.15  # pixels that share one value of the noise, from which on it is not white
_STRIPED = 0.4  # the stripes' share of the finest detail, in amplitude
_LINES = 128  # along each axis, in which stripes are sought


def is_suspect(plane: Array, mask: Array | None, patches: Array, sigma: float | None) -> bool:
    """A quick test, which texture fails too. Without σ, the noise may grow with the brightness."""
    if (steepness_of(patches) or 1) > _STEEP or _is_striped(plane, mask):
        return True
    if not sigma or len(patches) < 2:
        return False
    brightest = _brightest(patches)[0]
    details = details_of(brightest / sigma).clip(max=100)
    # The quietest quarter of the patches of pure noise stay below 0.9 σ.
    return bool(np.quantile(np.sqrt(np.mean(details**2, axis=0)), 0.25) > 0.9 * _MORE)


def mismatch_of(
    planes: Array, mask: Array | None, patches: Array, sigma: float, workers: int | None
) -> Mismatch | None:
    """By a quick fit of the model of `noise="auto"`, so that it is advised only where it differs.

    The patches and σ are those of the last plane.
    """
    try:
        model = fit_planes(planes, None, mask, workers, quick=True)
    except TooFewPixelsError:
        return None
    if grain_of(model) > _GRAIN:
        return "is not white" if sigmas_of(model)[-1] > _MORE * sigma else None
    knots, sigmas = curves_of(model)[-1]
    _, bright, usual = _brightest(patches)
    strong = np.interp(bright, knots, sigmas)
    # Noise alone makes some patches brighter than the others, by about a quarter of its σ.
    is_more = strong > _MORE * max(sigma, sigmas.min()) and bright - usual > strong / 2
    return "grows with the brightness" if is_more else None


def _is_striped(plane: Array, mask: Array | None) -> bool:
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


def _brightest(patches: Array) -> tuple[Array, float, float]:
    """Those patches, their median brightness, and that of all."""
    values = patches.reshape(-1, patches.shape[-1])
    means = np.einsum("i,ij->j", np.full(len(values), 1 / len(values)), values)
    chosen = means >= np.quantile(means, 1 - _BRIGHTEST, method="lower")
    return patches[..., chosen], float(np.median(means[chosen])), float(np.median(means))
