"""Shrinking a band by the energy around each coefficient. An image is a volume of one slice."""

from typing import Any, NamedTuple

from .flow import accumulate, each
from .jit import kernel
from .simd import Complex, lanewise

POINTS_AT_ONCE = 2  # of two registers each


class Stencil(NamedTuple):
    """A weighted sum over a neighbourhood, in a flat array of energies."""

    energies: Any
    offsets: Any
    weights: Any


@kernel
def fill_energies(band: Any, by_slice: Any, by_row: Any, by_column: Any, padded: Any) -> None:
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


def _sums(stencil: Any, at: Any) -> list[Any]:
    energies, lanes = stencil.energies, stencil.energies.lanes

    def terms(tap: Any) -> list[Complex]:
        starts = (at + stencil.offsets[tap] + 2 * i * lanes for i in range(POINTS_AT_ONCE))
        points = (Complex(energies.read(start), energies.read(start + lanes)) for start in starts)
        return [point * stencil.weights[tap] for point in points]

    sums = accumulate(stencil.offsets.length, [energies.zero()] * POINTS_AT_ONCE, terms)
    return [register for z in sums for register in (z.real, z.imag)]


@lanewise
def _noise_shares(shares: Any, width: Any, at: Any, noisy: Any, pilot: Any) -> None:
    lanes = shares.lanes
    for x in each(0, width, 2 * POINTS_AT_ONCE * lanes):
        for i, (a, b) in enumerate(zip(_sums(pilot, at + x), _sums(noisy, at + x), strict=True)):
            b = b.maximum(1e-6)  # or its cube could be subnormal, which is slow
            shares.write(x + i * lanes, a.constant(1.0) / (a + b * b * b + 1.0))


@kernel
def keep_noise(
    band: Any, strides: tuple[int, int], noisy: Stencil, pilot: Stencil, shares: Any
) -> None:
    """band /= 1 + pilot + noisy³, where each of the two is a stencil's sum at the coefficient.

    The stencils read up to four registers past a row's end, and `shares` needs as much room.
    """
    depth, height, width = band.shape
    for z in range(depth):
        for y in range(height):
            _noise_shares(shares, width, z * strides[0] + y * strides[1], noisy, pilot)
            row = band[z, y]
            for x in range(width):
                row[x] *= shares[x]


@kernel
def keep_small(band: Any, limit: Any) -> None:
    """Zero what a hard threshold would keep, in a flat band."""
    for i in range(len(band)):
        band[i] = band[i] if abs(band[i]) < limit else 0
