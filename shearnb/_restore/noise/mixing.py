"""Mixing channels into planes that have little in common, and finding the noise of each."""

import numpy as np
import scipy.sparse.csgraph

from ..._runtime.types import Array
from .patches import residuals_of, slopes_of
from .white import sigma_of

_FOR_A_UNIT = 600  # patches that give a rough σ
_RELATED = 0.4  # the correlation below which mixing two channels would only double their edges
_EQUAL = 0.8  # the least σ of the mixed planes, over their overall one, if their noises are equal
_UNSEEN, _MOSTLY_WHITE = 0.3, 0.75  # shares of the stated σ that the patches show as white noise


def rotation_of(patches: Array) -> Array:
    """Orthonormal rows that gather what the channels share, for patches of equal noise.

    They are the principal components of the patches' slopes, in which edges outweigh the noise.
    For a photograph those are near brightness and two colour differences.
    """
    slopes = slopes_of(patches).reshape(len(patches), -1)
    sizes = np.abs(slopes).max(axis=0)
    cap = np.quantile(sizes, 0.98)  # so that a few wild pixels do not decide
    slopes *= np.divide(cap, sizes, out=np.ones_like(sizes), where=sizes > cap)
    return _principal_rows(slopes @ slopes.T)


def noise_rotation(patches: Array, share: float) -> tuple[Array, Array]:
    """A rough σ of each channel, and orthonormal rows that part the noise that is left of them.

    Both come from this share of the patches, the flattest. For a camera the rows are near
    brightness and two colour differences.
    """
    if len(patches) == 1:  # a rough unit is all that one channel needs, if a few patches give it
        few = patches[..., :: -(-patches.shape[-1] // _FOR_A_UNIT)]
        if few.size < patches.size and (found := noise_rotation(few, share))[0].any():
            return found
    residuals, ranges = (np.array(each) for each in zip(*map(residuals_of, patches), strict=True))
    relative = np.sqrt(np.mean(residuals**2, axis=2))
    sizes = relative * ranges * (relative > 1e-5)  # less is the round-off of a slope
    units = np.array([np.median(each[each > 0]) if each.any() else 0.0 for each in sizes])
    if len(patches) == 1 or not units.any():
        return units, np.eye(len(patches))
    with np.errstate(over="ignore"):
        scales, in_units = np.array([ranges, sizes]) / np.where(units, units, np.inf)[:, None]
    overall = in_units.max(axis=0)
    flat = (overall > 0) & (overall <= np.quantile(overall[overall > 0], min(share, 0.98)))
    values = (residuals[:, flat] * (scales * (in_units > 0))[:, flat, None]).reshape(len(units), -1)
    covariance = np.einsum("ik,jk->ij", values, values) / values.shape[1]
    spreads = np.sqrt(np.diag(covariance))
    spreads[spreads == 0] = 1
    return units * spreads, _principal_rows(covariance / np.outer(spreads, spreads))


def _principal_rows(covariance: Array) -> Array:
    """Of each family of related channels, from the largest."""
    spreads = np.sqrt(np.diag(covariance))
    related = np.abs(covariance) > _RELATED * np.outer(spreads, spreads)
    count, families = scipy.sparse.csgraph.connected_components(related)
    rotation = np.zeros_like(covariance)
    for family in range(count):
        block = np.ix_(families == family, families == family)
        rotation[block] = np.linalg.eigh(covariance[block])[1].T[::-1]
    return rotation


def plane_sigmas(patches: Array, rotation: Array, *, is_given: bool) -> Array:
    """The σ of each mixed plane, for channels that were divided by their σ.

    It is 1 if their noises are independent. Noise that they share, as in grey saved as RGB,
    gathers in one plane and leaves the others, even if their σ was given.
    """
    sigmas = np.ones(len(rotation))
    mixed = np.flatnonzero(np.count_nonzero(rotation, axis=1) > 1)
    if not len(mixed):
        return sigmas
    found = np.array([sigma_of(np.tensordot(rotation[i], patches, 1)) for i in mixed])
    overall = np.sqrt(np.mean(found**2))
    if overall < _UNSEEN:
        return sigmas
    if found.min() > _EQUAL * min(overall, 1):
        # Independent. Texture raises the estimate of a channel more than that of a difference.
        sigmas[mixed] = 1 if is_given else np.minimum(found, 1)
    elif overall < _MOSTLY_WHITE:
        # Most of the stated noise is not white, so nothing is known of where it is absent.
        sigmas[mixed] = np.maximum(found / overall, 1)
    else:
        sigmas[mixed] = found / overall
    return sigmas
