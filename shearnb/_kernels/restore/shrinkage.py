"""Shrinking a band by the energy around each coefficient. An image is a volume of one slice."""

from typing import NamedTuple

import numpy as np

from ..compiling.jit import kernel
from ..simd import (
    Array,
    Index,
    Memory,
    Real,
    Shared,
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
    offsets: Shared[Index]
    weights: Shared[Real]


class Precision(NamedTuple):
    """One over the variance of a band's noise, as a product of factors."""

    by_slice: Array
    by_row: Array
    by_column: Array
    by_pixel: Array  # shaped like the band, or one row that serves for all


@kernel
def fill_energies(
    band: Array, scale: np.float32, precision: Precision, padded: Array, slices: tuple[int, int]
) -> None:
    """band² · scale · precision, in the middle of `padded`, and repeated at its rim."""
    depth, height, width = band.shape
    by_slice, by_row, by_column, by_pixel = precision
    front, top = (padded.shape[0] - depth) // 2, (padded.shape[1] - height) // 2
    left = (padded.shape[2] - width) // 2
    for k in range(*slices):
        z = min(max(k - front, 0), depth - 1)
        for i in range(padded.shape[1]):
            y = min(max(i - top, 0), height - 1)
            row, out, factor = band[z, y], padded[k, i, left:], scale * by_slice[z] * by_row[y]
            local = by_pixel[min(z, len(by_pixel) - 1), min(y, by_pixel.shape[1] - 1)]
            for x in range(width):
                out[x] = row[x] * row[x] * (by_column[x] * local[x] * factor)
            for x in range(left):
                padded[k, i, x], out[width + x] = out[0], out[width - 1]


@lanewise
def _noise_shares(shares: Memory, width: Index, at: Index, stencil: Stencil) -> None:
    energies, lanes = stencil.energies, lanes_of(shares)
    for x in each(0, width, 2 * POINTS_AT_ONCE * lanes):

        def terms(tap: Index, x: Index = x) -> list[Real]:
            starts = (at + x + stencil.offsets[tap] + i * lanes for i in range(2 * POINTS_AT_ONCE))
            return [load(energies, start) * stencil.weights[tap] for start in starts]

        sums = accumulate(stencil.offsets.size, [zero(energies)] * 2 * POINTS_AT_ONCE, terms)
        for i, energy in enumerate(sums):
            energy = energy.maximum(1e-6)  # or its cube could be subnormal, which is slow
            store(shares, x + i * lanes, 1.0 / (energy * energy * energy + 1.0))


@kernel
def keep_noise(
    band: Array, stencil: Stencil, strides: tuple[int, int], shares: Array, slices: tuple[int, int]
) -> None:
    """band /= 1 + E³, where E is the stencil's sum.

    The stencil reads up to four registers past a row's end, and `shares` needs as much room.
    """
    _, height, width = band.shape
    for z in range(*slices):
        for y in range(height):
            _noise_shares(shares, width, z * strides[0] + y * strides[1], stencil)
            row = band[z, y]
            for x in range(width):
                row[x] *= shares[x]


@kernel
def keep_noise_by_pilot(
    band: Array,
    pilot: Array,
    trust: np.float32,
    scale: np.float32,
    precision: Precision,
    slices: tuple[int, int],
) -> None:
    """band = (band − trust · pilot) / (1 + pilot² · scale · precision)."""
    by_slice, by_row, by_column, by_pixel = precision
    _, height, width = band.shape
    for z in range(*slices):
        for y in range(height):
            row, guide, factor = band[z, y], pilot[z, y], scale * by_slice[z] * by_row[y]
            local = by_pixel[min(z, len(by_pixel) - 1), min(y, by_pixel.shape[1] - 1)]
            for x in range(width):
                energy = guide[x] * guide[x] * (by_column[x] * local[x] * factor)
                row[x] = (row[x] - trust * guide[x]) / (np.float32(1) + energy)
