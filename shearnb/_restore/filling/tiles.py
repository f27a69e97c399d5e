"""Filling one plane within one window: smoothly at first, and then with its edges."""

from typing import NamedTuple

import numpy as np

from ..._runtime.types import SINGLE, Array
from .edges import Start, roughness_of
from .plate import relax
from .smooth import FINE, fill_smoothly, ramp_of

_FLAT = 1e-6  # a roughness that is the round-off of single precision


class ValueRange(NamedTuple):
    """Takes the known values to the range from −1 to 1, so that no units can overflow."""

    middle: float
    radius: float

    @classmethod
    def of(cls, plane: Array, mask: Array) -> "ValueRange":
        known = ~mask
        low = float(plane.min(where=known, initial=np.inf))
        high = float(plane.max(where=known, initial=-np.inf))
        return cls(low / 2 + high / 2, high / 2 - low / 2)

    def normalised(self, plane: Array, mask: Array) -> Array:
        values = np.where(mask, self.middle, plane)
        values -= self.middle
        values /= self.radius or 1
        return values.astype(SINGLE, order="C", copy=False)

    def put(self, values: Array, plane: Array, where: Array) -> None:
        limit = np.finfo(plane.dtype).max
        restored = values[where].astype(plane.dtype) * self.radius + self.middle
        plane[where] = restored.clip(-limit, limit)


class WindowFilling:
    """Of a view of a plane, its mask, and the part of that to be filled, in place.

    `unit` is the roughness at that part. If it is 0, the part is filled at once. Otherwise `start`
    is to be sharpened, and given to `finish`.
    """

    def __init__(self, view: Array, mask: Array, own: Array) -> None:
        self._view, self._own, self._range = view, own, ValueRange.of(view, mask)
        plate = self._range.normalised(view, mask)
        self._ramp = ramp_of(plate, mask)
        plate -= sum(self._ramp)
        smooth = fill_smoothly(plate, mask)  # fills `plate` too, without tension
        roughness, trust = roughness_of(plate, mask)
        self.unit = float(np.sqrt(np.mean(roughness[own] ** 2)))
        if self.unit < _FLAT:
            self.unit = 0
            self._put(smooth)
        else:
            self.start = Start(smooth / self.unit, mask, roughness * (trust / self.unit))

    def finish(self, estimate: Array) -> None:
        """What denoising took from the known pixels, it took from the holes beside them too."""
        taken = np.where(self.start.mask, 0, self.unit * (self.start.values - estimate))
        relax(taken, self.start.mask, FINE)
        self._put(self.unit * estimate + taken)

    def _put(self, values: Array) -> None:
        self._range.put(sum(self._ramp, values), self._view, self._own)
