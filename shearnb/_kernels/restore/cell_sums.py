"""Sums of a band over cells, for the estimate of the noise. An image is a volume of one slice."""

from ..compiling.jit import kernel
from ..simd import Array


@kernel
def add_down_cells(band: Array, depth: int, height: int, squares: Array, sizes: Array) -> None:
    """Add c² and |c| over the slices and rows of cells of this depth and height, by column.

    The sums have the shape (cells in depth, cells in height, columns). The band may be larger.
    """
    for z in range(depth * squares.shape[0]):
        for y in range(height * squares.shape[1]):
            row, at = band[z, y], (z // depth, y // height)
            of_squares, of_sizes = squares[at], sizes[at]
            for x in range(len(of_squares)):
                of_squares[x] += row[x] * row[x]
                of_sizes[x] += abs(row[x])
