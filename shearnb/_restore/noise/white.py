"""The σ of white noise in a sample of shape (*patch, patches), and how white the sample is."""

import math
from typing import NamedTuple

import numpy as np
import scipy.special

from ..._runtime.types import SINGLE, Array
from .patches import PATCHES_PER_PIXEL, beyond_slopes, moments_of, product_of, residuals_of

_REFINEMENTS = 3
_FEWEST_PER_PIXEL = 10  # patches that a refinement must be left with
_FALSE_ALARMS = 1e-4  # the share of pure noise that is taken for texture
_MOST_CLIPPED = 0.65  # the share of a patch up to which its noise is still told
_LEAST_SHARE = 0.02  # of the patches, for them to count as a noisy part
_VALUES_FOR_THE_STEP = 10_000
_FEWEST_DIMENSIONS = 12
_PATCHES_FOR_STEEPNESS = 600, 3_000  # the few first, since chance only adds to it
_SURELY_WHITE = 1.7  # on the tuning pictures, white noise of σ ≥ 10 stays below this steepness
_DRAWING = 0.4  # the share of patches with any detail, below which they may be edges alone


class _WhiteFit(NamedTuple):
    sigma: float
    explained: float  # the share of the patches that hold no more than a slope and this noise


class _Sample(NamedTuple):
    values: Array  # (pixels, patches)
    roughness: Array  # the root mean square of each patch's details
    evenness: Array  # their mean size over that: 0.8 for noise and texture, and less for an edge

    def part(self, chosen: Array) -> "_Sample":
        return self if chosen.all() else _Sample(*(each.compress(chosen, -1) for each in self))

    def is_grainy(self, fit: _WhiteFit) -> bool:
        """Whether it holds noise or fine texture, and not only corners, letters or hot pixels."""
        least = 0.7 if fit.explained > 0.1 else 0.76  # stricter if the fit explains few patches
        return fit.sigma > 0 and bool(np.median(self.evenness) > least)


def sigma_of(patches: Array, *, are_counts: bool = False) -> float:
    """σ, as it was before any clipping; 0 if there is no noise, or too little data to tell.

    Patches that hold no noise would pull the estimate down, so they are left out. Photon counts
    pile up at zero and often tie, which in other data means clipping or drawing.
    """
    shape, raw = patches.shape[:-1], patches.reshape(-1, patches.shape[-1])
    highest, lowest = raw.max(axis=0), raw.min(axis=0)
    varies = highest > lowest
    if varies.sum() <= len(raw):
        return 0.0
    unit = float(np.median(highest[varies] / 2 - lowest[varies] / 2))
    clipped = _share_clipped(raw, highest, highest.max())
    if not are_counts:
        clipped += _share_clipped(raw, lowest, lowest.min())
    step, values = step_of(raw) / unit, raw - raw[0]
    with np.errstate(over="ignore"):
        values /= unit
    values.clip(-1e12, 1e12, out=values)  # a wild pixel must not overflow the squares

    details = details_of(values.astype(SINGLE).reshape(patches.shape))
    roughness = np.sqrt(np.einsum("ij,ij->j", details, details) / len(details)) + 1e-12
    ties = (details <= 1e-4 * roughness).mean(axis=0, dtype=SINGLE)
    # Rounded noise ties by chance, but seldom if it spans several steps.
    is_noise_free = ties >= np.where(roughness > 3 * step, 0.25, 0.7)
    is_noisy = varies & (clipped <= _MOST_CLIPPED) & ~(is_noise_free & (not are_counts))
    noisy = _Sample(values, roughness, details.mean(axis=0) / roughness).part(is_noisy)
    if clipped.any():
        noisy = noisy._replace(values=noisy.values / np.sqrt(_variance_left(clipped[is_noisy])))
    fit = _fit_above_any_gap(noisy, shape)
    if is_noisy.mean() > 0.5:
        return unit * fit.sigma
    # Most patches look noise-free. Sparse noise does too, but it is everywhere and it is white.
    if varies.mean() > 0.5 and (sparse := _fit(values[:, varies], shape)).explained > 0.8:
        return unit * sparse.sigma
    return unit * fit.sigma if is_noisy.mean() > _LEAST_SHARE and noisy.is_grainy(fit) else 0.0


def steepness_of(patches: Array) -> float | None:
    """The root of the median eigenvalue of the patches' covariance, over the four smallest.

    It is near 1 for white noise, which fills all directions of the patches' space alike, and 1
    for a drawing. It is None for too few patches, or too small ones. Each patch of the sample
    (*patch, patches) counts alike, however strong its noise.
    """
    for most in _PATCHES_FOR_STEEPNESS:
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


def is_beyond_rounding(patches: Array) -> bool:
    """Whether there is more noise than rounding leaves of a smooth shape, which is 0.29 steps."""
    step = step_of(patches.reshape(-1, patches.shape[-1]))
    return sigma_of(patches) > max(0.4 * step, 1e-4 * float(patches.max() / 2 - patches.min() / 2))


def step_of(values: Array, most: int = _VALUES_FOR_THE_STEP) -> float:
    """The least difference between two values: 1 for whole numbers, and nearly 0 unrounded."""
    levels = np.unique(values[:, :: max(values.size // most, 1)])
    return float(np.diff(levels).min()) if len(levels) > 1 else 0.0


def _share_clipped(values: Array, extremes: Array, bound: float) -> Array:
    """Each patch's share of pixels at this bound, if they pile up there as clipping makes them."""
    share, touching = np.zeros(len(extremes)), values.compress(extremes == bound, axis=1)
    at_bound = touching == bound
    distances = np.abs(touching[~at_bound] - bound)
    levels_from_bound = distances / distances.min() if distances.size else np.ones(1)
    are_few_counts = 1 < levels_from_bound.mean() < 2  # their zeros are true values
    piles_up = at_bound.sum() > 1.5 * np.count_nonzero(levels_from_bound == 1)
    if piles_up and not are_few_counts:
        share[extremes == bound] = at_bound.mean(axis=0)
    return share


def _variance_left(share: Array) -> Array:
    """The variance of unit normal noise after this share of it is clipped on one side."""
    share = np.maximum(share, 1e-12)
    level = scipy.special.ndtri(share)
    density = np.exp(-(level**2) / 2) / math.sqrt(2 * math.pi)
    mean = share * level + density
    return share * level**2 + 1 - share + level * density - mean**2


def details_of(patches: Array) -> Array:
    """The sizes of differences that a slope does not show in, in the noise's units, as rows."""
    axes = [axis for axis, side in enumerate(patches.shape[:-1]) if side > 1]
    if len(axes) == 1 and patches.shape[axes[0]] > 2:
        details = np.diff(patches, 2, axes[0]) / math.sqrt(6)
    else:
        details = patches
        for axis in axes:
            details = np.diff(details, axis=axis)
        details /= math.sqrt(2 ** len(axes))
    return np.abs(details, out=details).reshape(-1, patches.shape[-1])


def _fit_above_any_gap(sample: _Sample, shape: tuple[int, ...]) -> _WhiteFit:
    """A smooth part without noise, such as a legend, lies far below all others in roughness."""
    half_octaves = np.floor(2 * np.log2(sample.roughness)).astype(int)
    half_octaves -= half_octaves.min(initial=0)
    counts = np.bincount(half_octaves)
    for edge in range(len(counts) - 1, 2, -1):
        # A gap is two nearly empty half-octaves, with a crowd above and anything below.
        above, gap = counts[edge : edge + 3].sum(), counts[edge - 2 : edge].sum()
        if above > max(_LEAST_SHARE * len(half_octaves), 5 * gap) and counts[: edge - 2].any():
            rough = sample.part(half_octaves >= edge - 1)  # with the crowd's tail in the gap
            smooth = sample.part(half_octaves < edge - 2).values
            fit = _fit(rough.values, shape)
            # Rounding alone leaves 0.29 steps. More than that is a quieter noise, and it counts.
            step = np.median(np.abs(smooth).min(axis=0, where=smooth != 0, initial=np.inf))
            below = _fit(smooth, shape).sigma
            if rough.is_grainy(fit) and below < max(fit.sigma / 100, 0.4 * step):
                return fit
    return _fit(sample.values, shape)


def _fit(values: Array, shape: tuple[int, ...]) -> _WhiteFit:
    """Fine texture pulls the estimate up, so it is repeated without what noise cannot explain."""
    basis = beyond_slopes(shape)
    count, size = values.shape[1], len(basis)
    if count <= len(values):
        return _WhiteFit(0.0, 0.0)
    values = product_of(values.T, basis.T)
    energies = np.einsum("ij,ij->i", values, values)
    limit = scipy.special.chdtri(size, _FALSE_ALARMS)
    plain = energies <= 1e4 * np.median(energies)  # hot pixels would drown the rest in round-off
    variance, moments, counted = 0.0, np.zeros((size, size)), np.zeros(count, bool)
    for turn in range(1 + _REFINEMENTS):
        if turn and plain.sum() < _FEWEST_PER_PIXEL * size:
            break
        moments += moments_of(values, plain & ~counted) - moments_of(values, counted & ~plain)
        before, counted = variance, plain
        variance = _even_tail(np.linalg.eigvalsh(moments / plain.sum()), int(plain.sum()))
        plain = energies < variance * limit
        if abs(variance - before) < 0.01 * variance:
            break
    return _WhiteFit(math.sqrt(variance), float(plain.mean()))


def _even_tail(eigenvalues: Array, patches: int) -> float:
    """A picture fills few directions of the patches' space, and noise fills all of them alike.

    So the largest eigenvalues are dropped until the rest spread no further than chance makes them
    (to the Marchenko–Pastur edge). Their mean is σ².
    """
    counts = np.arange(1, len(eigenvalues) + 1)
    means = np.cumsum(eigenvalues) / counts
    by_chance = eigenvalues <= means * (1 + np.sqrt(counts / patches)) ** 2
    return max(float(means[by_chance | (counts == 1)][-1]), 0.0)
