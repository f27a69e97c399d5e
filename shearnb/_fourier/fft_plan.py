"""Choosing FFT lengths, and laying out the passes that `_kernels.fft.engine` runs."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .._kernels.fft import engine
from .._kernels.fft.engine import CORE, RADICES, Action, Schedule, Step
from .._runtime.types import Array, DType, complex_type

_PASS_COST = {8: 1.0, 7: 1.15, 5: 0.9, 4: 0.75, 3: 0.75, 2: 0.7}  # time per point, relative
_FIXED_COST = 1.5  # the innermost pass and the chirps
_POINTS_IN_CACHE = 256  # a panel this long fits the first-level cache


class FFTPlan:
    """An FFT of the cheapest length that is at least `minimum`, or `exactly` a smooth length."""

    def __init__(self, minimum: int, *, exactly: bool = False, least_core: int = 1) -> None:
        self.core = least_core if exactly and minimum % CORE else CORE
        outer = -(-minimum // self.core)
        self.radices = _factored(outer) if exactly else _cheapest(outer)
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
            steps.insert(0, Step(Action.PAD, 1, 0, self.size, span=1, first_twiddle=0))
        return self._schedule(steps, twiddles, folded if even else np.arange(self.size), precision)

    def cyclic_convolutions(self, count: int, precision: DType) -> Schedule:
        """`convolution` without any padding, of several signals that follow one another."""
        steps, twiddles = self._passes(self.radices, Action.FILTER, count)
        return self._schedule(steps, twiddles, np.tile(np.arange(self.size), count), precision)

    def one_way(self, precision: DType, *, inverse: bool = False, core: bool = True) -> Schedule:
        """The FFT into scrambled order, or the inverse out of it.

        Without `core`, the inverse leaves its innermost pass to the caller.
        """
        with_core = core and self.core > 1
        radices = (*self.radices, self.core) if inverse and with_core else self.radices
        steps, twiddles = self._passes(radices, Action.INNERMOST)
        wanted = [Action.INVERSE] if inverse else [Action.FORWARD] + [Action.INNERMOST] * with_core
        steps = [step for step in steps if step.action in wanted]
        return self._schedule(steps, twiddles, np.arange(0), precision)

    def _passes(
        self, radices: tuple[int, ...], innermost: Action, count: int = 1
    ) -> tuple[list[Step], Array]:
        """The steps down through the radices and back up, and their twiddles."""
        tables, length = [np.empty(0)], self.size
        for radix in radices:
            exponents = np.outer(np.arange(length // radix), np.arange(1, radix)).ravel()
            tables.append(np.exp(-2j * np.pi * exponents / length))
            length //= radix
        first_twiddle = np.cumsum([len(table) for table in tables]).tolist()

        def passes(level: int, start: int, stop: int, length: int) -> Iterator[Step]:
            """Depth first: finish each piece while it is in cache."""
            piece = length * max(1, _POINTS_IN_CACHE // length)
            for at in range(start, stop, piece):
                end = min(at + piece, stop)
                if level == len(radices):
                    yield Step(innermost, self.core, at, end, span=1, first_twiddle=0)
                    continue
                step = (radices[level], at, end, length // radices[level], first_twiddle[level])
                yield Step(Action.FORWARD, *step)
                yield from passes(level + 1, at, end, length // radices[level])
                yield Step(Action.INVERSE, *step)

        return list(passes(0, 0, count * self.size, self.size)), np.concatenate(tables)

    def _schedule(
        self, steps: list[Step], twiddles: Array, slots: Array, precision: DType
    ) -> Schedule:
        return Schedule(
            self.size,
            np.array(steps, np.int64).reshape(-1, len(Step._fields)),
            twiddles.astype(complex_type(precision)),
            slots.astype(np.int64),
            engine.engine(precision.itemsize),
        )


def fetching(schedule: Schedule, points: range) -> Schedule:
    """The schedule with its butterflies asking for these points of memory, evenly and in order."""
    steps = np.array(schedule.steps)
    action, radix, start, stop, _, _, first_fetch, fetches = steps.T
    able = np.isin(action, (Action.FORWARD, Action.INVERSE, Action.INNERMOST))
    butterflies, done = (stop - start) // radix * able, 0
    due = np.cumsum(butterflies) * len(points) // max(butterflies.sum(), 1)
    for i in np.flatnonzero(able):
        first_fetch[i] = points.start + done
        fetches[i] = math.ceil(max(due[i] - done, 0) / butterflies[i])
        done += fetches[i] * butterflies[i]
    return schedule._replace(steps=steps)


def is_smooth(length: int) -> bool:
    """Whether there is an FFT of exactly this length: it has no prime factor above 7."""
    return pow(2 * 3 * 5 * 7, length.bit_length(), length) == 0


def _cost(radices: list[int]) -> float:
    return math.prod(radices) * (_FIXED_COST + sum(_PASS_COST[radix] for radix in radices))


@lru_cache(maxsize=4096)
def _cheapest(minimum: int) -> tuple[int, ...]:
    if minimum <= 1:
        return ()
    options = (sorted((radix, *_cheapest(-(-minimum // radix))), reverse=True) for radix in RADICES)
    return tuple(min(options, key=_cost))


@lru_cache(maxsize=4096)
def _factored(length: int) -> tuple[int, ...]:
    if length == 1:
        return ()
    radices = (radix for radix in RADICES if length % radix == 0)
    options = (sorted((radix, *_factored(length // radix)), reverse=True) for radix in radices)
    return tuple(min(options, key=_cost))
