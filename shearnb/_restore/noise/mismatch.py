"""Whether noise that was taken as white and uniform is plainly something else."""

from typing import Literal

import numpy as np

from ..._runtime.types import Array
from .fitting import fit_planes
from .model import curves_of, grain_of
from .patches import TooFewPixelsError
from .white import details_of
from .whiteness import is_striped, steepness_of

Mismatch = Literal["is not white", "grows with the brightness"]

# On the tuning pictures, white noise of σ = 5 stays below this steepness, and a camera's is above.
_STEEP = 2.1
_BRIGHTEST = 0.1  # the share of the patches in which more noise is sought
_MORE = 1.2  # the factor on σ from which on a model removes clearly more than the default
_GRAIN = 1.15  # pixels


def is_suspect(plane: Array, mask: Array | None, patches: Array, sigma: float | None) -> bool:
    """A quick test, which texture fails too. Without σ, the noise may grow with the brightness."""
    if (steepness_of(patches) or 1) > _STEEP or is_striped(plane, mask):
        return True
    if not sigma or len(patches) < 2:
        return False
    brightest = _brightest(patches)[0]
    details = details_of(brightest / sigma).clip(max=100)
    # The quietest quarter of the patches of pure noise stay below 0.9 σ.
    return bool(np.quantile(np.sqrt(np.mean(details**2, axis=0)), 0.25) > 0.9 * _MORE)


def mismatch_of(plane: Array, mask: Array | None, patches: Array, sigma: float) -> Mismatch | None:
    """By the model that `noise="auto"` would use, so that it is advised only where it differs."""
    try:
        model = fit_planes(plane[None], None, mask, None)
    except TooFewPixelsError:
        return None
    if grain_of(model) > _GRAIN:
        return "is not white" if np.max(model.sigma) > _MORE * sigma else None
    in_the_light = np.interp(_brightest(patches)[1], *curves_of(model)[0])
    is_more = in_the_light > _MORE * max(sigma, curves_of(model)[0][1].min())
    return "grows with the brightness" if is_more else None


def _brightest(patches: Array) -> tuple[Array, float]:
    """Those patches, and their median brightness."""
    values = patches.reshape(-1, patches.shape[-1])
    means = np.einsum("i,ij->j", np.full(len(values), 1 / len(values)), values)
    chosen = means >= np.quantile(means, 1 - _BRIGHTEST, method="lower")
    return patches[..., chosen], float(np.median(means[chosen]))
