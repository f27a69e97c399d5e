"""Noise that grows with the brightness: its fit, and the transform that makes it uniform."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import scipy.ndimage

from ..._runtime.types import Array
from .patches import PATCHES_PER_PIXEL, slopes_of
from .white import sigma_of, step_of

PHOTON_PATCHES = 24_000  # each group of like brightness needs its own thousands
_MOST_GROUPS = 12
_FEWEST_IN_A_GROUP = 200
_REWEIGHTINGS = 8
_SCATTER = 0.1  # of a group's variance, relative; what strays further counts less
_UNIFORM = 1.15  # the ratio of variances up to which noise counts as uniform
_MOST_MISFIT = 0.25  # the median, relative, beyond which the variance follows no line
_FALLING = 0.75  # the ratio of variances below which it plainly falls with the brightness
_SPARSE = 0.5  # photons for each pixel
_ROOT = math.sqrt(1.5)  # the stabilised value of no photons


class Noise(NamedTuple):
    """Uniform noise of this σ if the gain is 0. Else the variance is gain · (brightness − zero)."""

    sigma: float
    gain: float = 0.0
    zero: float = 0.0  # the offset, less the variance of the read-out over the gain

    def stabilise(self, plane: Array) -> None:
        """Anscombe's 2 √(photons + 3/8), in place, whose noise has σ = 1.

        Below no photons it goes on along its tangent, so that no value is cut off.
        """
        plane -= self.zero
        plane /= self.gain
        plane[...] = np.sqrt(4 * np.maximum(plane, 0) + 1.5) + np.minimum(plane, 0) * (2 / _ROOT)

    def restore(self, plane: Array) -> None:
        """From the mean of stabilised values to the mean brightness, in place.

        Squaring alone would fall a quarter of a photon short. The correction is Mäkitalo and Foi's
        closed form of the exact unbiased inverse, which is 0 for no photons.
        """
        below = np.minimum(plane - _ROOT, 0) * (_ROOT / 2)
        inverse = 1 / np.maximum(plane, _ROOT, out=plane)
        correction = inverse * (_ROOT / 4 + inverse * (-11 / 8 + inverse * (5 / 8 * _ROOT)))
        plane[...] = (plane**2 / 4 - 1 / 8 + correction + below) * self.gain + self.zero


def fit_photon_noise(patches: Array) -> Noise:
    """A line through the noise's variance in groups of patches of like brightness."""
    if sparse := sparse_counts(patches):
        return sparse
    values = patches.reshape(-1, patches.shape[-1])
    means = values.mean(axis=0)
    usable = np.flatnonzero((values.max(axis=0) > values.min(axis=0)) & ~_is_steep(patches))
    count = min(len(usable) // (PATCHES_PER_PIXEL * len(values)), _MOST_GROUPS)
    groups = np.array_split(usable[np.argsort(means[usable])], max(count, 3))
    points = [
        (means[group].mean(), sigma)
        for group in groups
        if len(group) >= _FEWEST_IN_A_GROUP
        and (sigma := sigma_of(patches[..., group], are_counts=True))
    ]
    if len(points) < 3:
        return _uniform_instead(patches, "has too few noisy pixels to fit it to the brightness")

    # In units of the brightness's range and of a middling σ, so that squares cannot overflow.
    brightness, sigmas = np.array(points).T
    darkest, span, unit = brightness[0], np.ptp(brightness), np.median(sigmas)
    position, variances = (brightness - darkest) / (span or 1), (sigmas / unit) ** 2
    start, rise, misfit = _robust_line(position, variances)
    if misfit > _MOST_MISFIT or _UNIFORM * (start + rise) < _FALLING * start:
        return _uniform_instead(
            patches, "has a variance that does not grow in line with brightness"
        )
    if start + rise < _UNIFORM * start:
        return Noise(sigma_of(patches) or float(unit))
    gain = rise * unit * (unit / span)
    return Noise(float(unit), float(gain), float(darkest - span * start / rise))


def white_sigma(patches: Array) -> float:
    """`sigma_of`, but where that takes sparse counts for a drawing, their σ."""
    if sigma := sigma_of(patches):
        return sigma
    return sparse.sigma if (sparse := sparse_counts(patches)) else 0.0


def sparse_counts(patches: Array) -> Noise | None:
    """Below a photon for each pixel no line can be fitted, but the steps show the gain."""
    values = patches.reshape(-1, patches.shape[-1])
    if values.shape[1] < _FEWEST_IN_A_GROUP or len(values) < 2:
        return None
    zero, step = float(values.min()), step_of(values, most=values.size)
    counts = (values - zero) / (step or 1)
    if not 0 < counts.mean() < _SPARSE or np.abs(counts - np.rint(counts)).max() > 0.01:
        return None
    # A drawing in two tones has steps too, but it varies far less from pixel to pixel.
    variance = np.mean(np.diff(counts, axis=0) ** 2) / 2
    is_poisson = 0.7 < variance / counts.mean() < 1.4
    return Noise(step * math.sqrt(variance), step, zero) if is_poisson else None


def _is_steep(patches: Array) -> Array:
    """Where a true slope rises so far out of the dark that a patch has no one variance."""
    values = patches.reshape(-1, patches.shape[-1])
    rise = (np.array(patches.shape[:-1]) - 1) @ np.abs(slopes_of(patches[None])[0])
    means, jitter = values.mean(axis=0), np.abs(np.diff(values, axis=0)).mean(axis=0)
    # Judged by its own jitter, a patch would be kept for being noisy.
    order = np.argsort(means)
    jitter[order] = scipy.ndimage.uniform_filter1d(jitter[order], _FEWEST_IN_A_GROUP)
    return (rise > jitter) & (rise > (means - values.min()) / 2)


def _robust_line(x: Array, y: Array) -> tuple[float, float, float]:
    """The value at 0, the slope and the median relative misfit. Texture spoils some points."""
    design, fitted, trust = np.stack([np.ones_like(x), x], axis=1), y, np.ones_like(y)
    for _ in range(_REWEIGHTINGS):
        weights = trust / fitted
        line = np.linalg.lstsq(design * weights[:, None], y * weights)[0]
        fitted = np.maximum(design @ line, y.min() / 2)
        misfits = np.abs(np.log(y / fitted))
        trust = 1 / np.sqrt(1 + (misfits / _SCATTER) ** 2)
    return float(line[0]), float(line[1]), float(np.median(misfits))


def _uniform_instead(patches: Array, reason: str) -> Noise:
    sigma = sigma_of(patches) or sigma_of(patches, are_counts=True)
    if np.ptp(patches):
        outcome = "is taken as uniform and not as Poisson noise" if sigma else "was not found"
        warnings.warn(f"the noise {outcome}: the image {reason}", RuntimeWarning, stacklevel=2)
    return Noise(sigma)
