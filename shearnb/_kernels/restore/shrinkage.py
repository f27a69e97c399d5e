"""Shrinking a band by the energy around each coefficient. An image is a volume of one slice."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import kernel
from ..simd import (
    Array,
    Index,
    Memory,
    Real,
    Scalar,
    Table,
    accumulate,
    each,
    lanes_of,
    lanewise,
    load,
    store,
    zero,
)

POINTS_AT_ONCE = 2  # of two registers each


class Stencil(NamedTuple):
    """A weighted sum over a neighbourhood, in a flat array of energies."""

    energies: Memory
    offsets: Table[Index]
    weights: Table[Real]


@kernel
def fill_energies(
    band: Array, by_slice: Array, by_row: Array, by_column: Array, padded: Array
) -> None:
    """band² times a factor for each axis, in the middle of `padded`, and repeated at its rim."""
    depth, height, width = band.shape
    front, top = (padded.shape[0] - depth) // 2, (padded.shape[1] - height) // 2
    left = (padded.shape[2] - width) // 2
    for k in range(padded.shape[0]):
        z = min(max(k - front, 0), depth - 1)
        for i in range(padded.shape[1]):
            y = min(max(i - top, 0), height - 1)
            row, out, factor = band[z, y], padded[k, i, left:], by_slice[z] * by_row[y]
            for x in range(width):
                out[x] = row[x] * row[x] * (by_column[x] * factor)
            for x in range(left):
                padded[k, i, x], out[width + x] = out[0], out[width - 1]


@lanewise
def _noise_shares(shares: Memory, width: Index, at: Index, stencil: Stencil, cubed: Scalar) -> None:
    energies, lanes = stencil.energies, lanes_of(shares)
    for x in each(0, width, 2 * POINTS_AT_ONCE * lanes):

        def terms(tap: Index, x: Index = x) -> list[Real]:
            starts = (at + x + stencil.offsets[tap] + i * lanes for i in range(2 * POINTS_AT_ONCE))
            return [load(energies, start) * stencil.weights[tap] for start in starts]

        sums = accumulate(stencil.offsets.size, [zero(energies)] * 2 * POINTS_AT_ONCE, terms)
        for i, energy in enumerate(sums):
            energy = energy.maximum(1e-6)  # or its cube could be subnormal, which is slow
            odds = energy * (energy * energy * cubed + (1.0 - cubed))
            store(shares, x + i * lanes, 1.0 / (odds + 1.0))


@kernel
def keep_noise(
    band: Array,
    pilot: Array,
    trust: np.float32,
    stencil: Stencil,
    strides: tuple[int, int],
    cubed: np.float32,
    shares: Array,
) -> None:
    """band = (band − trust · pilot) / (1 + E), where E is the stencil's sum, or its cube.

    `cubed` is 1 or 0. The stencil reads up to four registers past a row's end, and `shares` needs
    as much room.
    """
    depth, height, width = band.shape
    for z in range(depth):
        for y in range(height):
            _noise_shares(shares, width, z * strides[0] + y * strides[1], stencil, cubed)
            row, pilot_row = band[z, y], pilot[z, y]
            if trust:
                for x in range(width):
                    row[x] = (row[x] - trust * pilot_row[x]) * shares[x]
            else:
                for x in range(width):
                    row[x] *= shares[x]
