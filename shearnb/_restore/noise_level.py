"""Estimating the standard deviation of white noise from one noisy plane."""

import math

import numpy as np
import scipy.special
from numpy.lib.stride_tricks import sliding_window_view

from .._runtime.types import Array

_PATCH_PIXELS = 49
_PATCHES_PER_PIXEL = 20  # with fewer, chance spreads the eigenvalues too far
_MOST_PATCHES = 30_000
_REFINEMENTS = 3
_FALSE_ALARMS = 1e-4  # the share of pure noise that is taken for texture


def estimate_sigma(plane: Array) -> float:
    """σ from the covariance of small patches; 0 if the plane is too small or too flat to tell."""
    patches = _patches(plane)
    # Saturated and masked areas hold no noise, and would pull the estimate down.
    patches = patches[np.ptp(patches, axis=1) > 0]
    pixels = patches.shape[1]
    if len(patches) <= pixels:
        return 0.0
    variance, spreads = _noise_floor(patches), patches.var(axis=1) * pixels
    # Fine texture pulls it up, so try again without the patches that noise cannot explain.
    for _ in range(_REFINEMENTS):
        plain = patches[spreads < variance * scipy.special.chdtri(pixels - 1, _FALSE_ALARMS)]
        if len(plain) < _PATCHES_PER_PIXEL * pixels:
            break
        variance = _noise_floor(plain)
    return math.sqrt(variance)


def _noise_floor(patches: Array) -> float:
    """A picture fills few directions of the patches' space, and noise fills all of them alike.

    So the largest eigenvalues are dropped until the rest lie evenly about their mean, which is σ².
    """
    eigenvalues = np.linalg.eigvalsh(np.cov(patches, rowvar=False))[:-1]
    while len(eigenvalues) > 2 and eigenvalues.mean() > np.median(eigenvalues):
        eigenvalues = eigenvalues[:-1]
    return max(float(eigenvalues.mean()), 0.0)


def _patches(plane: Array) -> Array:
    """Evenly spread patches as rows: 7 × 7, or smaller or flatter where the plane is."""
    if plane.shape[0] > plane.shape[1]:
        plane = plane.T
    pixels = min(max(plane.size // _PATCHES_PER_PIXEL, 4), _PATCH_PIXELS)
    height = min(math.isqrt(pixels), (plane.shape[0] + 1) // 2)
    width = min(pixels // height, plane.shape[1])
    windows = sliding_window_view(plane, (height, width))
    count = math.prod(windows.shape[:2])
    chosen = np.linspace(0, count - 1, min(count, _MOST_PATCHES)).astype(int)
    return (
        windows[np.unravel_index(chosen, windows.shape[:2])].reshape(len(chosen), -1).astype(float)
    )
