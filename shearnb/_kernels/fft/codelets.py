"""DFTs of a few points, written out in full. They work on numbers and on SIMD stand-ins alike."""

import cmath
import math
from collections.abc import Iterator
from functools import reduce
from operator import add
from typing import TypeVar

from ..simd import Complex

Point = TypeVar("Point", Complex, complex)

# exp(−2πi q / 8). Exact values cost no multiplication: `Complex` knows −1j, and LLVM drops 1.0.
EIGHTH_ROOTS = (1.0, cmath.exp(-0.25j * cmath.pi), -1j, cmath.exp(-0.75j * cmath.pi))


def dft(points: list[Point]) -> list[Point]:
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


def dft_by_halves(points: list[Point]) -> Iterator[tuple[int, Point]]:
    """Yield (q, the DFT at q). Eight points yield the even q first, to free their registers."""
    n = len(points)
    if n != 8:
        yield from enumerate(dft(points))
        return
    pairs = [(a + b, a - b) for a, b in zip(points[:4], points[4:], strict=True)]
    yield from ((2 * q, z) for q, z in dft_by_halves([pair[0] for pair in pairs]))
    odd = [pair[1] * root for pair, root in zip(pairs, EIGHTH_ROOTS, strict=True)]
    yield from ((2 * q + 1, z) for q, z in dft_by_halves(odd))


def inverse_dft(points: list[Point]) -> list[Point]:
    """Without the factor 1/n."""
    return dft(points[:1] + points[:0:-1])
