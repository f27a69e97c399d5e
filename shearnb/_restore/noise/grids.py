"""The bands of a plane: its two finest scales on its own pixels, the others on half as many a side.

The coarser bands hold no frequency that the halved grid lacks.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._bands import Design, Filtering, mirrored_variances, resampled
from ..._fourier import is_smooth, quick_length
from ..._runtime.memory.cache import cached
from ..._runtime.types import SINGLE, Array

FINE_SCALES = 2
_SHORTEST_HALVED = 24  # halving an odd side shifts the windows by 1 / side, which must be little
_SHORT = 64  # a side that is not worth padding
_MIRROR = 12  # the least padding, so that fine atoms meet only the true border
_LEAST_VARIANCE = 1e-9  # of a factor; a band can be empty on a small plane


class BandGrid:
    """The wanted levels, on a grid without the finer scales. The plane's finest level is 0."""

    def __init__(
        self, own: Design, padded: tuple[int, ...], finer_shears: tuple[int, ...], wanted: range
    ) -> None:
        self.step, self.design = 2 ** len(finer_shears), replace(own, shape=padded)
        self.finer_shears = finer_shears
        self.filtering = Filtering(self.design, SINGLE)
        self.levels = len(own.shears) - own.scale + len(finer_shears)
        self.orbits = [
            index for index, orbit in enumerate(own.orbits) if self.levels[orbit.bands[0]] in wanted
        ]
        padding = [(0, long - side) for long, side in zip(padded, own.shape, strict=True)]
        # For each band, one over its variance under unit white noise: a factor for each of 3 axes.
        self.inverse_variances: dict[int, list[Array]] = {}
        for orbit, factors in zip(own.orbits, mirrored_variances(own, SINGLE), strict=True):
            mirrored = map(partial(np.pad, mode="symmetric"), factors, padding)
            inverse = [1 / np.maximum(each, _LEAST_VARIANCE).astype(SINGLE) for each in mirrored]
            self.inverse_variances |= dict.fromkeys(
                orbit.bands, [np.ones(1, SINGLE), *inverse][-3:]
            )

    def spectra(self, whole: Array) -> Array:
        """From those on the plane's own pixels."""
        return whole if self.step == 1 else resampled(self.filtering, whole)


class Grids:
    """A band has the same index on each grid. A side with a large prime factor would take three
    times as long, so it gets more mirror image.
    """

    def __init__(self, shape: tuple[int, ...], shears: tuple[int, ...]) -> None:
        padded = tuple(map(_padded, shape))
        self.padding = [(0, long - side) for long, side in zip(padded, shape, strict=True)]
        own = Design(shape, shears, "symmetric", analytic=False)
        self.nbytes = 96 * own.n_bands * sum(shape)
        is_halved = min(shape) >= _SHORTEST_HALVED
        self.all = [BandGrid(own, padded, (), range(FINE_SCALES if is_halved else len(shears)))]
        if is_halved:
            half = replace(own, shape=_halved(shape), shears=shears[:-1])
            self.all.append(
                BandGrid(half, _halved(padded), shears[-1:], range(FINE_SCALES, len(shears)))
            )

    def padded(self, planes: Array) -> Array:
        if not any(more for _, more in self.padding):
            return planes
        return np.pad(planes, [(0, 0), *self.padding], "symmetric")


grids_for = cached(Grids)


def _padded(side: int) -> int:
    return side if side < _SHORT or is_smooth(side) else quick_length(side + _MIRROR)


def _halved(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(-(-side // 2) for side in shape)
