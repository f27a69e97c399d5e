"""The steps of a multigrid solver for a thin plate. An image is a volume of one slice."""

from ..compiling.jit import inlined, kernel
from ..simd import Array


@kernel
def laplacian(values: Array, shift: float, out: Array) -> None:
    """out = (Δ − shift) values, with mirrored borders."""
    depth, height, width = values.shape
    for z in range(depth):
        for y in range(height):
            row, result = values[z, y], out[z, y]
            front, back = values[max(z - 1, 0), y], values[min(z + 1, depth - 1), y]
            above, below = values[z, max(y - 1, 0)], values[z, min(y + 1, height - 1)]
            for x in range(width):
                result[x] = front[x] + back[x] + above[x] + below[x] - (6 + shift) * row[x]
            result[0] += row[0]
            result[width - 1] += row[width - 1]
            for x in range(width - 1):
                result[x] += row[x + 1]
            for x in range(width - 1):
                result[x + 1] += row[x]


@kernel
def add_enlarged(coarse: Array, fine: Array, line: Array) -> None:
    """Interpolate to twice the size, with weights of ¾ and ¼. `line` holds a coarse row + 2."""
    depth, height, width = coarse.shape
    for z in range(fine.shape[0]):
        k = min(max(z // 2 + 2 * (z % 2) - 1, 0), depth - 1)
        for y in range(fine.shape[1]):
            i = min(max(y // 2 + 2 * (y % 2) - 1, 0), height - 1)
            a, b, c, d = coarse[z // 2, y // 2], coarse[z // 2, i], coarse[k, y // 2], coarse[k, i]
            for x in range(width):
                line[x + 1] = (9 * a[x] + 3 * (b[x] + c[x]) + d[x]) / 64
            line[0], line[width + 1] = line[1], line[width]
            row = fine[z, y]
            for x in range(len(row) // 2):
                row[2 * x] += 3 * line[x + 1] + line[x]
                row[2 * x + 1] += 3 * line[x + 1] + line[x + 2]
            if len(row) % 2:
                row[len(row) - 1] += 3 * line[width] + line[width - 1]


@kernel
def add_reduced(fine: Array, coarse: Array, line: Array) -> None:
    """The adjoint of `add_enlarged`."""
    depth, height, width = coarse.shape
    for z in range(fine.shape[0]):
        k = min(max(z // 2 + 2 * (z % 2) - 1, 0), depth - 1)
        for y in range(fine.shape[1]):
            i = min(max(y // 2 + 2 * (y % 2) - 1, 0), height - 1)
            row, last = fine[z, y], fine.shape[2] - 1
            line[0] = row[0]
            for x in range(width - 1):
                line[x + 1] = row[2 * x + 1]
                line[x] += 3 * (row[2 * x] + row[2 * x + 1]) + row[2 * x + 2]
            line[width - 1] += 3 * row[2 * width - 2] + 4 * row[last] * (last % 2)
            _add(line, 9 / 64, coarse[z // 2, y // 2])
            _add(line, 3 / 64, coarse[z // 2, i])
            _add(line, 3 / 64, coarse[k, y // 2])
            _add(line, 1 / 64, coarse[k, i])


@inlined
def _add(line: Array, weight: float, row: Array) -> None:
    for x in range(len(row)):
        row[x] += weight * line[x]
