"""The last step of an orbit: adding up its parts into its bands, and the transpose of that.

Formula. plane(i) = Σⱼ weight(i, j) · part(j). A *plane* is a real band, or the real or imaginary
part of an analytic one. The weights are 0 or ±1: `Design.mixing`, times the sign(n) of `axis`.

Layout. `works` is (parts, length, 2, lanes): a block of rows of each part, with the rows in the
lanes and column n at place(n). Planes are ordinary arrays, given by their addresses. Rows are
written straight into them, or by way of a buffer if they are strided or shorter than a register.

Plain version. The sum gives a block of rows of `forward` in tests/naive_bands.py.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from operator import add, and_
from typing import NamedTuple

from ..fft.panels import transposed
from ..simd import (
    Index,
    Memory,
    Panel,
    Real,
    Shared,
    accumulate,
    address_in,
    as_shared,
    at_address,
    at_least,
    capped,
    choose,
    differs,
    each,
    equals,
    lanes_of,
    lanewise,
    load,
    store,
    store_first,
    when,
    zero,
)
from .axis import Axis

_COLUMNS_AT_ONCE = 32  # whose points stay in the first-level cache for all the planes
_COMMON_COUNTS = (2, 4)  # of the parts or planes of an orbit, whose sums are unrolled


class Planes(NamedTuple):
    """Real arrays of pixels: the bands of an orbit, or their real and imaginary parts."""

    addresses: Shared[Index]
    size: int  # how many reals each has, from its address to its last pixel
    step: int  # in reals, from pixel to pixel: 2 within a complex array
    slab: int  # in reals, from one image or slice to the next
    height: int
    weights: Memory  # (planes, parts, lanes + 1), by column; see `_weights`


class RowBlock(NamedTuple):
    """Up to 2 · lanes rows of each plane."""

    planes: Planes
    at: Index  # the offset of the first pixel
    rows: Index
    buffers: Memory  # (planes, 2 · lanes, pitch), with no planes if the rows are written directly


def _rows_of(block: RowBlock, plane: Index) -> Shared[Real]:
    """From the block's first pixel on, in the plane or in its buffer."""
    planes, buffers = block.planes, block.buffers
    direct, size = equals(buffers.size, 0), buffers.shape[1] * buffers.shape[2]
    address = choose(direct, planes.addresses[plane], address_in(buffers, plane * size))
    rows = at_address(address, choose(direct, planes.size, size), buffers)
    return rows[choose(direct, block.at, 0) :]


class _Square(NamedTuple):
    left: Index  # its first column
    places: list[Index]  # the offsets of its columns in a panel
    pixels: list[Index]  # and of its rows in the block


def _squares(block: RowBlock, axis: Axis, count: Index) -> Iterator[tuple[Index, _Square]]:
    """Each lanes × lanes square of the block, once for each of the `count` arrays to be filled.

    In a short block, the spare lanes point at the last row. Reading it again is harmless. But rows
    must be written from the bottom up, for the true last row to overwrite the spare ones.
    """
    lanes, pitch = lanes_of(block.buffers), block.buffers.shape[2]
    last = at_least(axis.length - lanes, 0)
    for group in each(0, axis.length, _COLUMNS_AT_ONCE):
        for i in each(0, count):
            for turn in each(0, 2):
                half = 1 - turn  # the block's lower rows, then its upper ones
                rows = [capped(half * lanes + j, block.rows - 1) * pitch for j in range(lanes)]
                for column in each(group, capped(group + _COLUMNS_AT_ONCE, axis.length), lanes):
                    left = capped(column, last)  # the last square overlaps its neighbour
                    places = [(axis.places[left + j] * 2 + half) * lanes for j in range(lanes)]
                    yield i, _Square(left, places, [row + left for row in rows])


def _weights(block: RowBlock, plane: Index, part: Index, left: Index) -> Shared[Real]:
    """The weights of a part in a plane, for the columns from `left` on.

    They repeat every two columns, so lanes + 1 of them fill a register from an even or an odd one.
    """
    _, parts, columns = block.planes.weights.shape
    return as_shared(block.planes.weights)[(plane * parts + part) * columns + left % 2 :]


def _pixels(block: RowBlock, width: Index) -> Iterator[tuple[Shared[Real], Index, Index]]:
    """If there are buffers, for each pixel: its plane, and its offsets there and in the buffers."""
    planes, (count, tall, pitch) = block.planes, block.buffers.shape
    for i in each(0, count):
        plane = at_address(planes.addresses[i], planes.size, block.buffers)
        for row in each(0, block.rows):
            for column in each(0, width):
                there = block.at + (row * width + column) * planes.step
                yield plane, there, (i * tall + row) * pitch + column


def _sum_of(count: Index, terms: Callable[[Index], list[Real]], like: Memory) -> list[Real]:
    """terms(0) + … + terms(count − 1), unrolled if the count is known at compile time."""
    if isinstance(count, int):
        return [reduce(add, column) for column in zip(*map(terms, range(count)), strict=True)]
    return accumulate(count, [zero(like)] * lanes_of(like), terms)


def _for_count(count: Index, emit: Callable[[Index], None]) -> None:
    """Emit code of its own for each common count, and code for any other."""
    for common in _COMMON_COUNTS:
        with when(equals(count, common)):
            emit(common)
    with when(reduce(and_, (differs(count, common) for common in _COMMON_COUNTS))):
        emit(count)


def _write_squares(works: Panel, axis: Axis, block: RowBlock, parts: Index) -> None:
    size = works.shape[1] * 2 * lanes_of(works)

    def terms(plane: Index, square: _Square, part: Index) -> list[Real]:
        weights, places = _weights(block, plane, part, square.left), enumerate(square.places)
        return [load(works, part * size + place) * weights[j % 2] for j, place in places]

    for plane, square in _squares(block, axis, block.planes.addresses.size):
        registers = transposed(_sum_of(parts, partial(terms, plane, square), works))
        rows = _rows_of(block, plane)
        for pixel, register in zip(square.pixels[::-1], registers[::-1], strict=True):
            store(rows, pixel, register)


def _read_squares(works: Panel, axis: Axis, block: RowBlock, planes: Index) -> None:
    size = works.shape[1] * 2 * lanes_of(works)

    def terms(part: Index, square: _Square, plane: Index) -> list[Real]:
        rows, weights = _rows_of(block, plane), load(_weights(block, plane, part, square.left), 0)
        return [load(rows, pixel) * weights for pixel in square.pixels]

    for part, square in _squares(block, axis, works.shape[0]):
        registers = transposed(_sum_of(planes, partial(terms, part, square), works))
        for place, register in zip(square.places, registers, strict=True):
            store(works, part * size + place, register)


@lanewise
def write_block(works: Panel, axis: Axis, block: RowBlock) -> None:
    """Add up the parts, which have a panel of `works` each, into each plane."""
    _for_count(works.shape[0], partial(_write_squares, works, axis, block))
    for plane, there, here in _pixels(block, axis.length):
        store_first(plane, there, as_shared(block.buffers)[here])


@lanewise
def read_block(works: Panel, axis: Axis, block: RowBlock) -> None:
    """The transpose of `write_block`."""
    for plane, there, here in _pixels(block, axis.length):
        store_first(block.buffers, here, plane[there])
    _for_count(block.planes.addresses.size, partial(_read_squares, works, axis, block))
