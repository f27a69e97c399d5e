"""The variance of the noise at each pixel, from the curve of σ against brightness."""

import numpy as np

from ..compiling.jit import kernel
from ..simd import Array

_STEP = 1e-20  # the length of a segment between equal knots, where the curve jumps


@kernel
def squared_curve(brightness: Array, knots: Array, factors: Array, out: Array) -> None:
    """out = numpy.interp(brightness, knots, factors)², for rows of float32.

    It adds up each segment's rise, which needs no search and so runs on whole registers.
    """
    for y in range(len(out)):
        row, result = brightness[y], out[y]
        for x in range(len(row)):
            result[x] = factors[0]
        for k in range(len(knots) - 1):
            start, length = np.float32(knots[k]), np.float32(max(knots[k + 1] - knots[k], _STEP))
            slope = np.float32((factors[k + 1] - factors[k]) / length)
            for x in range(len(row)):
                result[x] += slope * min(max(row[x] - start, np.float32(0)), length)
        for x in range(len(row)):
            result[x] *= result[x]
