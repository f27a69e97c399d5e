"""Choosing FFT lengths, and laying out the passes that `_kernels.fft` runs."""

import math
from functools import lru_cache

import numpy as np

from .._kernels.fft import CORE, FILTER, FORWARD, INVERSE, RADICES, Schedule
from .._runtime.types import Array, DType, complex_type

_PASS_COST = {8: 1.0, 7: 1.15, 5: 0.9, 4: 0.75, 3: 0.75}  # time per point, relative
_FIXED_COST = 1.5  # the innermost pass and the chirps
_POINTS_IN_CACHE = 256  # a panel this long fits the first-level cache


class FFTPlan:
    """An FFT of the cheapest length that is at least `minimum`."""

    def __init__(self, minimum: int) -> None:
        self.radices = _cheapest(-(-minimum // CORE))
        self.size = CORE * math.prod(self.radices)
        # frequencies[i] is the frequency that the forward FFT leaves at position i.
        self.frequencies = np.arange(self.size).reshape(CORE, *self.radices[::-1]).T.ravel()

    def convolution(self, precision: DType, *, even: bool = False) -> Schedule:
        """FFT, product, inverse FFT.

        The filter is given as spectrum[self.frequencies] or, if even, as spectrum[: size/2 + 1].
        """
        folded = np.minimum(self.frequencies, self.size - self.frequencies)
        slots = folded if even else np.arange(self.size)
        return self._schedule(self.radices, (FORWARD, FILTER, INVERSE), slots, precision)

    def one_way(self, precision: DType, *, inverse: bool = False) -> Schedule:
        """The FFT into scrambled order, or the inverse out of it."""
        actions = (INVERSE if inverse else FORWARD,)
        return self._schedule((*self.radices, CORE), actions, np.arange(0), precision)

    def _schedule(
        self, radices: tuple[int, ...], actions: tuple[int, ...], slots: Array, precision: DType
    ) -> Schedule:
        tables, length = [np.empty(0)], self.size
        for radix in radices:
            exponents = np.outer(np.arange(length // radix), np.arange(1, radix)).ravel()
            tables.append(np.exp(-2j * np.pi * exponents / length))
            length //= radix
        first_twiddle = np.cumsum([len(table) for table in tables])

        def passes(level: int, start: int, stop: int, length: int) -> list[tuple[int, ...]]:
            if level == len(radices):
                return [(FILTER, CORE, start, stop, 1, 0)]
            span = length // radices[level]
            step = (radices[level], start, stop, span, first_twiddle[level])
            # Depth first: finish each piece while it is in cache.
            piece = span * max(1, _POINTS_IN_CACHE // span)
            inner = [
                row
                for at in range(start, stop, piece)
                for row in passes(level + 1, at, min(at + piece, stop), span)
            ]
            return [(FORWARD, *step), *inner, (INVERSE, *step)]

        steps = [row for row in passes(0, 0, self.size, self.size) if row[0] in actions]
        twiddles = np.concatenate(tables).astype(complex_type(precision))
        return Schedule(self.size, np.array(steps, np.int64), twiddles, slots.astype(np.int64))


@lru_cache(maxsize=4096)
def _cheapest(minimum: int) -> tuple[int, ...]:
    if minimum <= 1:
        return ()
    options = [sorted((radix, *_cheapest(-(-minimum // radix))), reverse=True) for radix in RADICES]
    best = min(options, key=lambda r: math.prod(r) * (_FIXED_COST + sum(_PASS_COST[x] for x in r)))
    return tuple(best)
