"""Convolution of a panel that is padded with zeros, and cut short afterwards.

About half of the first pass's inputs are padding, and half of the last pass's outputs are not
wanted. Where these passes have radix 8, they leave both out.
"""

import cmath
from typing import Any

from .fft import FORWARD, INVERSE, Schedule, butterfly, dft, run_steps
from .jit import subroutine
from .panels import clear
from .simd import lanewise

_EIGHTH_ROOTS = (1.0, cmath.exp(-0.25j * cmath.pi), -1j, cmath.exp(-0.75j * cmath.pi))


@lanewise
def _padded_butterfly(work: Any, i: Any, span: Any, roots: Any) -> None:
    points = [work[i + span * q] for q in range(4)]
    even, odd = dft(points), dft([z * w for z, w in zip(points, _EIGHTH_ROOTS, strict=True)])
    work[i] = even[0]
    for q in range(1, 8):
        work[i + span * q] = (odd if q % 2 else even)[q // 2] * roots[i * 7 + (q - 1)]


@subroutine
def convolve(work: Any, schedule: Schedule, spectrum: Any, n_in: int, n_out: int) -> None:
    """Convolve the first `n_in` points of `work` into its first `n_out`. The rest is scratch."""
    size, steps, roots = schedule.size, schedule.steps, schedule.twiddles
    if len(steps) == 1 or steps[0, 1] != 8:
        clear(work, n_in, size)
        run_steps(work, steps, schedule, spectrum)
        return
    half, span = size // 2, size // 8
    whole = min(max(n_in - half, 0), span)  # butterflies that reach data in the second half
    clear(work, n_in, half)
    for top in range(half, size, span):
        clear(work, max(n_in, top), top + whole)
    for i in range(whole):
        butterfly(FORWARD, 8, 8, work, i, span, roots, 7 * i)
    for i in range(whole, span):
        _padded_butterfly(work, i, span, roots)
    run_steps(work, steps[1:-1], schedule, spectrum)
    whole = min(max(n_out - half, 0), span)
    for i in range(whole):
        butterfly(INVERSE, 8, 8, work, i, span, roots, 7 * i)
    for i in range(whole, span):
        butterfly(INVERSE, 8, 4, work, i, span, roots, 7 * i)
