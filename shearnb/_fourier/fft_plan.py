"""Choosing FFT lengths, and laying out the passes that `_kernels.fft.engine` runs."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from .._kernels.fft import engine
from .._kernels.fft.engine import CORE, RADICES, Action, FFTStep, Schedule
from .._runtime.types import Array, DType, complex_type

# A pass's time for each point, by its radix, where radix 8 takes 1.
_PASS_COST = {8: 1.0, 7: 1.15, 5: 0.9, 4: 0.75, 3: 0.75, 2: 0.7}
_FIXED_COST = 1.5  # in the same unit, of a convolution's innermost pass and chirps
_POINTS_IN_CACHE = 256  # a panel this long fits the first-level cache


class FFTPlan:
    """An FFT whose size is the product of its `radices` and its `core`, the innermost radix.

    The size is the cheapest from `minimum` up, with a core of 8. With `exact_core` it is `minimum`
    itself, which must be smooth; that core is then taken if 8 does not divide it.
    """

    def __init__(self, minimum: int, *, exact_core: int | None = None) -> None:
        self.core = exact_core if exact_core and minimum % CORE else CORE
        self.radices = _cheapest(-(-minimum // self.core), exact_core is not None)
        self.size = self.core * math.prod(self.radices)
        # frequencies[i] is the frequency that the forward FFT leaves at position i.
        self.frequencies = np.arange(self.size).reshape(self.core, *self.radices[::-1]).T.ravel()

    def convolution(self, precision: DType, *, even: bool = False) -> Schedule:
        """FFT, product, inverse FFT.

        The filter is given as spectrum[self.frequencies] or, if even, as spectrum[: size/2 + 1].
        """
        folded = np.minimum(self.frequencies, self.size - self.frequencies)
        steps, twiddles = self._passes(self.radices, Action.FILTER)
        if self.radices[:1] == (8,):
            steps[0] = steps[0]._replace(action=Action.PADDED_FORWARD)
            steps[-1] = steps[-1]._replace(action=Action.CROPPED_INVERSE)
        else:
            steps.insert(0, FFTStep(Action.PAD, 1, 0, self.size, span=1, first_twiddle=0))
        return self._schedule(steps, twiddles, folded if even else np.arange(self.size), precision)

    def cyclic_convolutions(self, count: int, precision: DType) -> Schedule:
        """`convolution` without any padding, of several signals that follow one another."""
        steps, twiddles = self._passes(self.radices, Action.FILTER, count)
        return self._schedule(steps, twiddles, np.tile(np.arange(self.size), count), precision)

    def forward(self, precision: DType) -> Schedule:
        """The FFT into scrambled order."""
        steps, twiddles = self._passes(self.radices, Action.INNERMOST)
        wanted = (Action.FORWARD, Action.INNERMOST) if self.core > 1 else (Action.FORWARD,)
        steps = [step for step in steps if step.action in wanted]
        return self._schedule(steps, twiddles, np.arange(0), precision)

    def inverse(self, precision: DType, *, with_core: bool = True) -> Schedule:
        """The inverse out of scrambled order. The caller may do the innermost pass itself."""
        # The engine has no special innermost pass in this direction, so the core is a plain one.
        radices = (*self.radices, self.core) if with_core and self.core > 1 else self.radices
        steps, twiddles = self._passes(radices, Action.INNERMOST)
        steps = [step for step in steps if step.action == Action.INVERSE]
        return self._schedule(steps, twiddles, np.arange(0), precision)

    def _passes(
        self, radices: tuple[int, ...], innermost: Action, count: int = 1
    ) -> tuple[list[FFTStep], Array]:
        """The steps down through the radices and back up, and their twiddles."""
        tables, length = [np.empty(0)], self.size
        for radix in radices:
            exponents = np.outer(np.arange(length // radix), np.arange(1, radix)).ravel()
            tables.append(np.exp(-2j * np.pi * exponents / length))
            length //= radix
        first_twiddle = np.cumsum([len(table) for table in tables]).tolist()

        def passes(depth: int, start: int, stop: int, length: int) -> Iterator[FFTStep]:
            """Depth first: finish each piece while it is in cache."""
            piece = length * max(1, _POINTS_IN_CACHE // length)
            for at in range(start, stop, piece):
                end = min(at + piece, stop)
                if depth == len(radices):
                    yield FFTStep(innermost, self.core, at, end, span=1, first_twiddle=0)
                    continue
                step = (radices[depth], at, end, length // radices[depth], first_twiddle[depth])
                yield FFTStep(Action.FORWARD, *step)
                yield from passes(depth + 1, at, end, length // radices[depth])
                yield FFTStep(Action.INVERSE, *step)

        return list(passes(0, 0, count * self.size, self.size)), np.concatenate(tables)

    def _schedule(
        self, steps: list[FFTStep], twiddles: Array, slots: Array, precision: DType
    ) -> Schedule:
        return Schedule(
            self.size,
            np.array(steps, np.int64).reshape(-1, len(FFTStep._fields)),
            twiddles.astype(complex_type(precision)),
            slots.astype(np.int64),
            engine.engine(precision.itemsize),
        )


def fetching(schedule: Schedule, points: range) -> Schedule:
    """The same schedule, with the prefetching of these points spread over its butterflies."""
    steps: list[Any] = [FFTStep(*row) for row in np.asarray(schedule.steps).tolist()]
    fetchers = (Action.FORWARD, Action.INVERSE, Action.INNERMOST)
    counts = {i: (s.stop - s.start) // s.radix for i, s in enumerate(steps) if s.action in fetchers}
    total, passed, fetched = sum(counts.values()), 0, 0
    for i, butterflies in counts.items():
        passed += butterflies
        fetches = math.ceil(max(passed * len(points) // total - fetched, 0) / butterflies)
        steps[i] = steps[i]._replace(first_fetch=points.start + fetched, fetches=fetches)
        fetched += fetches * butterflies
    return schedule._replace(steps=np.array(steps, np.int64).reshape(-1, len(FFTStep._fields)))


def is_smooth(length: int) -> bool:
    """Whether there is an FFT of exactly this length: it has no prime factor above 7."""
    # Such a length divides a high enough power of 2 · 3 · 5 · 7.
    return pow(2 * 3 * 5 * 7, length.bit_length(), length) == 0


def quick_length(least: int, step: int = 8) -> int:
    """The first length from this one on whose FFT is among the quickest."""
    return next(n for n in itertools.count(least + -least % step, step) if is_smooth(n))


def _cost(radices: list[int]) -> float:
    return math.prod(radices) * (_FIXED_COST + sum(_PASS_COST[radix] for radix in radices))


@lru_cache(maxsize=4096)
def _cheapest(minimum: int, exactly: bool) -> tuple[int, ...]:
    """The cheapest radices whose product is at least, or exactly, `minimum`."""
    if minimum <= 1:
        return ()
    options = (
        sorted((radix, *_cheapest(-(-minimum // radix), exactly)), reverse=True)
        for radix in RADICES
        if not exactly or minimum % radix == 0
    )
    return tuple(min(options, key=_cost))
