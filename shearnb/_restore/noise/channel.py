"""A channel in units of its noise, in which single precision serves for any values."""

from typing import NamedTuple

import numpy as np

from ..._runtime import checks
from ..._runtime.types import SINGLE, Array

_REACH = 2.0**18  # in σ from the median; further out, single precision rounds the noise away
_VALUES_FOR_THE_MEDIAN = 10_000


class Channel:
    """The plane may have any real type, and anything at its masked pixels."""

    def __init__(self, plane: Array, sigma: float, mask: Array | None) -> None:
        self.plane, self.dtype = plane, checks.working_type(plane.dtype)
        some = np.s_[:: max(plane.size // _VALUES_FOR_THE_MEDIAN, 1)]
        values = plane.flat[some] if mask is None else plane.flat[some][~mask.flat[some]]
        if not len(values) and mask is not None:
            values = plane.flat[[mask.argmin()]]
        self.centre = float(np.quantile(values.astype(self.dtype), 0.5, method="lower"))
        known, limits = True if mask is None else ~mask, np.finfo(self.dtype)
        low, high = (float(end(plane, where=known, initial=values[0])) for end in (np.min, np.max))
        # Beyond these bounds a larger or a smaller σ changes nothing, but it would overflow.
        self.sigma = min(float(sigma), 1e6 * (high - low), float(limits.max) / _REACH)
        least = max(float(limits.eps) * abs(self.centre) / 4, float(limits.tiny))
        self.is_noisy = self.sigma > least

    def in_sigmas(self, values: Array) -> Array:
        """A new array. A channel without noise gives zeros."""
        if not self.is_noisy:
            return np.zeros(values.shape, SINGLE)
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = np.subtract(values, self.centre, dtype=self.dtype, order="C")
            scaled /= self.sigma
        return np.asarray(scaled.clip(-_REACH, _REACH, out=scaled), SINGLE)


class Family(NamedTuple):
    """Channels whose noises are related, and the *sources* of unrelated noise that they mix to."""

    members: Array  # the indices of the channels, and of the sources
    channels: list[Channel]
    rotation: Array  # (sources, channels)
    patches: list[Array]  # of each source


def weighted_sum(weights: Array, planes: list[Array]) -> Array:
    """In the planes' precision. With a single weight of 1, it is that plane itself."""
    terms = [p if w == 1 else p * float(w) for w, p in zip(weights, planes, strict=True) if w]
    return sum(terms[1:], terms[0]) if terms else np.zeros_like(planes[0])
