"""Non-local means: sums over the nearby pixels whose surroundings look alike in a pilot."""

from functools import reduce
from operator import add

import numpy as np

from ..compiling.jit import kernel
from ..simd import Array, Index, Memory, each, lanes_of, lanewise, load, store

PATCH = 5  # the side of the squares that are compared
ROWS_AT_ONCE = 4  # which share most rows of their patches


@lanewise
def _add_offset(
    pilot: Memory,
    values: Memory,
    at: Index,
    offset: Index,
    pitch: Index,
    width: Index,
    sums: Memory,
) -> None:
    """`sums` holds rows of distances down the columns, weights, weighted values and scales."""
    lanes, half = lanes_of(pilot), PATCH // 2
    corner = at - pitch * half - half
    for x in each(0, width + PATCH, lanes):
        places = (corner + pitch * row + x for row in range(ROWS_AT_ONCE + PATCH - 1))
        gaps = [load(pilot, place) - load(pilot, place + offset) for place in places]
        squares = [gap * gap for gap in gaps]
        common = reduce(add, squares[ROWS_AT_ONCE - 1 : PATCH])
        for row in range(ROWS_AT_ONCE):
            others = squares[row : ROWS_AT_ONCE - 1] + squares[PATCH : PATCH + row]
            store(sums, pitch * row + x, reduce(add, others, common))
    for line in each(0, ROWS_AT_ONCE):
        for x in each(0, width, lanes):
            here = pitch * line + x
            distance = reduce(add, (load(sums, here + column) for column in range(PATCH)))
            scale = load(sums, here + pitch * (3 * ROWS_AT_ONCE))
            weight = (1.0 - distance * scale).maximum(0.0)
            weight = (weight * weight) * (weight * weight)
            for block, term in [(1, weight), (2, weight * load(values, at + offset + here))]:
                place = here + pitch * (block * ROWS_AT_ONCE)
                store(sums, place, load(sums, place) + term)


@kernel
def mean_of_similar(
    pilot: Array,
    values: Array,
    scales: Array,
    start: int,
    pitch: int,
    offsets: Array,
    own: np.float32,
    sums: Array,
    means: Array,
) -> None:
    """Average `values` into some rows of `means`, whose own weight is `own`.

    A value has the weight (1 − d)₊⁴, where d is the squared distance of the two patches of `pilot`,
    times the pixel's entry of `scales`, which is shaped like `means` or has one row for all.

    `pilot` and `values` are flat and padded, with the first pixel at `start`. `sums` is scratch.
    """
    height, width = means.shape
    for top in range(0, height, ROWS_AT_ONCE):
        for i in range(len(sums)):
            sums[i] = 0
        for row in range(ROWS_AT_ONCE):
            local = scales[min(top + row, len(scales) - 1)]
            out = sums[(3 * ROWS_AT_ONCE + row) * pitch :]
            for x in range(width):
                out[x] = local[x]
        for i in range(len(offsets)):
            _add_offset(pilot, values, start + top * pitch, offsets[i], pitch, width, sums)
        for row in range(min(ROWS_AT_ONCE, height - top)):
            weights, totals = (
                sums[(ROWS_AT_ONCE + row) * pitch :],
                sums[(2 * ROWS_AT_ONCE + row) * pitch :],
            )
            out = means[top + row]
            for x in range(width):
                out[x] += (totals[x] - weights[x] * out[x]) / (weights[x] + own)
