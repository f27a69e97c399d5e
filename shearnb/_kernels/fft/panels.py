"""Moving data into, out of and between panels.

A matrix is kept as an array of panels, ``(panels, rows, 2, lanes)``: panel p holds the columns
from ``p * lanes`` on. A transform down the columns reads a panel as it is. A transform along the
rows first gathers a *block* of ``lanes`` rows into one panel, by transposing *squares* of
``lanes`` × ``lanes`` numbers in registers.
"""

from ..compiling.jit import inlined, kernel
from ..simd import (
    Array,
    Complex,
    Index,
    Memory,
    Panel,
    Panels,
    Real,
    Shared,
    each,
    lanes_of,
    lanewise,
    load,
    prefetch,
    store,
    zero_point,
)

_ROWS_AT_ONCE = 16  # keeps both sides of a copy in the first-level cache

Factors = Shared[Real] | Shared[Complex] | Panel


@lanewise
def multiply(target: Panel, i: Index, source: Panel, j: Index, factors: Factors, k: Index) -> None:
    target[i] = source[j] * factors[k]


@lanewise
def multiply_add(
    target: Panel, i: Index, source: Panel, j: Index, factors: Factors, k: Index
) -> None:
    target[i] = target[i] + source[j] * factors[k]


@lanewise
def clear(panel: Panel, start: Index, stop: Index) -> None:
    for i in each(start, stop):
        panel[i] = zero_point(panel)


def transposed(registers: list[Real]) -> list[Real]:
    """Transpose a square of registers by swapping ever larger off-diagonal blocks."""
    n = len(registers)
    for bit in (1 << power for power in range(n.bit_length() - 1)):
        low = [n + lane - bit if lane & bit else lane for lane in range(n)]
        high = [pick + bit for pick in low]
        registers = [
            registers[i & ~bit].shuffle(registers[i | bit], high if i & bit else low)
            for i in range(n)
        ]
    return registers


def transposed_points(points: list[Complex]) -> list[Complex]:
    parts = transposed([z.real for z in points]), transposed([z.imag for z in points])
    return list(map(Complex, *parts))


@lanewise
def transpose(target: Panel, i: Index, source: Panel, j: Index) -> None:
    """Copy the square of points that starts at source[j] to target[i], transposed."""
    n = lanes_of(source)
    for part in (0, n):
        square = [load(source, (j + q) * (2 * n) + part) for q in range(n)]
        for q, register in enumerate(transposed(square)):
            store(target, (i + q) * (2 * n) + part, register)


@lanewise
def prefetch_square(panel: Panel, i: Index) -> None:
    """Ask for the square of points that starts at panel[i], which may be past the panel's end."""
    for register in range(2 * lanes_of(panel)):
        prefetch(panel, (i * 2 + register) * lanes_of(panel))


@lanewise
def _scatter(flat: Memory, at: Index, pitch: Index, panel: Panel, i: Index) -> None:
    n = lanes_of(panel)
    for q, register in enumerate(transposed([load(panel, (i * 2 + q) * n) for q in range(n)])):
        store(flat, at + pitch * q, register)
        prefetch(flat, at + pitch * (q + n))  # the next block of rows


@lanewise
def _gather(flat: Memory, at: Index, pitch: Index, panel: Panel, i: Index) -> None:
    n = lanes_of(panel)
    for q, register in enumerate(transposed([load(flat, at + pitch * q) for q in range(n)])):
        store(panel, (i * 2 + q) * n, register)
        prefetch(flat, at + pitch * (q + 2 * n))  # two blocks of rows ahead


@inlined
def write_rows(flat: Array, at: int, rows: int, width: int, panel: Array) -> None:
    """Write lanes as consecutive complex rows of `flat`, which alternates real and imaginary."""
    lanes = panel.shape[2]
    chunk = lanes // 2  # the complex numbers in a register
    if rows == lanes and width >= chunk:
        for i in range(0, width, chunk):
            start = min(i, width - chunk)  # the last chunk overlaps the one before it
            _scatter(flat, at + 2 * start, 2 * width, panel, start)
    else:
        for row in range(rows):
            for i in range(width):
                flat[at + 2 * (row * width + i)] = panel[i, 0, row]
                flat[at + 2 * (row * width + i) + 1] = panel[i, 1, row]


@inlined
def read_rows(flat: Array, at: int, rows: int, width: int, panel: Array) -> None:
    """Undo `write_rows`. Spare lanes become zero."""
    lanes = panel.shape[2]
    chunk = lanes // 2
    if rows == lanes and width >= chunk:
        for i in range(0, width, chunk):
            start = min(i, width - chunk)
            _gather(flat, at + 2 * start, 2 * width, panel, start)
    else:
        clear(panel, 0, width)
        for i in range(width):
            for row in range(rows):
                panel[i, 0, row] = flat[at + 2 * (row * width + i)]
                panel[i, 1, row] = flat[at + 2 * (row * width + i) + 1]


@kernel
def pack(matrix: Array, panels: Panels, sign: float) -> None:
    """Copy a matrix into the first rows of the panels; a sign of -1 conjugates it."""
    rows, columns = matrix.shape
    lanes = panels.shape[3]
    for top in range(0, rows, _ROWS_AT_ONCE):
        for p in range(len(panels)):
            panel, filled = panels[p], min(lanes, columns - p * lanes)
            for row in range(top, min(top + _ROWS_AT_ONCE, rows)):
                if filled < lanes:
                    clear(panel, row, row + 1)
                values = matrix[row, p * lanes :]
                for lane in range(filled):
                    value = values[lane]
                    panel[row, 0, lane] = value.real
                    panel[row, 1, lane] = sign * value.imag


@kernel
def unpack(panels: Panels, parts: Array, sign: float) -> None:
    """Undo `pack`. The last axis of `parts` takes the real and, if it has room, imaginary part."""
    rows, columns, n_parts = parts.shape
    lanes = panels.shape[3]
    for top in range(0, rows, _ROWS_AT_ONCE):
        for p in range(len(panels)):
            panel, filled = panels[p], min(lanes, columns - p * lanes)
            for row in range(top, min(top + _ROWS_AT_ONCE, rows)):
                values = parts[row, p * lanes :]
                for lane in range(filled):
                    values[lane, 0] = panel[row, 0, lane]
                    if n_parts == 2:
                        values[lane, 1] = sign * panel[row, 1, lane]
