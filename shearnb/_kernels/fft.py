"""Cyclic convolution of a panel, by FFTs that work in place on all of its lanes at once.

The forward FFT (decimation in frequency) leaves the spectrum in scrambled order, and the inverse
(decimation in time) starts from that order. A convolution does not mind, so nothing is reordered.
"""

import cmath
import math
from collections.abc import Callable
from functools import reduce
from operator import add
from typing import Any, NamedTuple

from .jit import subroutine
from .simd import lanewise

RADICES = (8, 7, 5, 4, 3)
CORE = 8  # the radix of the innermost pass, which is fused with the product of the spectra
FORWARD, FILTER, INVERSE = 0, 1, 2


class Schedule(NamedTuple):
    """The passes of an FFT or a convolution, in the order they run."""

    size: int
    steps: Any  # rows of (action, radix, start, stop, span, index of the first twiddle)
    twiddles: Any
    slots: Any  # where a filter keeps its value for each scrambled frequency


def dft(points: list[Any]) -> list[Any]:
    """The DFT of a few points, with the multiplications that symmetry saves left out."""
    n = len(points)
    if n == 1:
        return points
    if n % 2 == 0:
        even, odd = dft(points[::2]), dft(points[1::2])
        for q in range(1, n // 2):
            odd[q] = odd[q] * (-1j if 4 * q == n else cmath.exp(-2j * math.pi * q / n))
        pairs = list(zip(even, odd, strict=True))
        return [a + b for a, b in pairs] + [a - b for a, b in pairs]
    half = range(1, n // 2 + 1)
    sums = {r: points[r] + points[-r] for r in half}
    differences = {r: points[r] - points[-r] for r in half}
    result = [reduce(add, sums.values(), points[0])] * n
    for q in half:
        angles = {r: 2 * math.pi * (q * r % n) / n for r in half}
        cosines = reduce(add, (sums[r] * math.cos(angles[r]) for r in half), points[0])
        sines = reduce(add, (differences[r] * math.sin(angles[r]) for r in half)) * -1j
        result[q], result[-q] = cosines + sines, cosines - sines
    return result


def inverse_dft(points: list[Any]) -> list[Any]:
    return dft(points[:1] + points[:0:-1])


@lanewise
def butterfly(
    action: int, radix: int, kept: int, work: Any, at: Any, span: Any, roots: Any, t: Any
) -> None:
    """Only the first `kept` outputs are stored; the compiler drops the work for the others."""
    places = [at + span * q for q in range(radix)]
    first, *rest = (work[place] for place in places)
    if action == FORWARD:
        first, *rest = dft([first, *rest])
        points = [first] + [z * roots[t + q] for q, z in enumerate(rest)]
    else:
        points = inverse_dft([first] + [z * roots[t + q].conjugate() for q, z in enumerate(rest)])
    for place, point in zip(places[:kept], points[:kept], strict=True):
        work[place] = point


@lanewise
def _filter(work: Any, at: Any, spectrum: Any, slots: Any) -> None:
    points = dft([work[at + q] for q in range(CORE)])
    points = inverse_dft([z * spectrum[slots[at + q]] for q, z in enumerate(points)])
    for q, point in enumerate(points):
        work[at + q] = point


def _sweep(action: int, radix: int) -> Callable[..., None]:
    def sweep(work: Any, start: int, stop: int, span: int, roots: Any, first: int) -> None:
        for group in range(start, stop, radix * span):
            for i in range(span):
                twiddle = first + i * (radix - 1)
                butterfly(action, radix, radix, work, group + i, span, roots, twiddle)

    return subroutine(sweep, action, radix)


def _any_radix(action: int) -> Callable[..., None]:
    by8, by7, by5, by4, by3 = (_sweep(action, radix) for radix in RADICES)

    def run(work: Any, step: Any, roots: Any) -> None:
        radix, arguments = step[1], (work, step[2], step[3], step[4], roots, step[5])
        if radix == 8:
            by8(*arguments)
        elif radix == 7:
            by7(*arguments)
        elif radix == 5:
            by5(*arguments)
        elif radix == 4:
            by4(*arguments)
        else:
            by3(*arguments)

    return subroutine(run, action)


_forward_pass, _inverse_pass = _any_radix(FORWARD), _any_radix(INVERSE)


@subroutine
def run_steps(work: Any, steps: Any, schedule: Schedule, spectrum: Any) -> None:
    """Run some of a schedule's steps on the panel `work`. Neither FFT is normalised.

    `spectrum` is a complex vector that all lanes share, or has a filter in each lane.
    """
    for i in range(len(steps)):
        step = steps[i]
        if step[0] == FORWARD:
            _forward_pass(work, step, schedule.twiddles)
        elif step[0] == INVERSE:
            _inverse_pass(work, step, schedule.twiddles)
        else:
            for at in range(step[2], step[3], CORE):
                _filter(work, at, spectrum, schedule.slots)
