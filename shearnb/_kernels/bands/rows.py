"""The bands' pass along the rows, which also adds the parts of an orbit up to its bands.

Whole blocks of contiguous rows go straight to their arrays. Any others go by way of a buffer.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..compiling.jit import kernel
from ..fft.panels import transposed
from ..simd import (
    Array,
    Index,
    Memory,
    Panel,
    Panels,
    Real,
    Table,
    accumulate,
    as_table,
    at_address,
    at_least,
    capped,
    each,
    lanes_of,
    lanewise,
    load,
    store,
    store_first,
    zero,
)
from .axis import Axis, to_frequencies, to_pixels

_TO_BUFFER, _TO_PLANE = False, True


class Planes(NamedTuple):
    """Real arrays of pixels: the bands of an orbit, or their real and imaginary parts."""

    addresses: Array
    size: int  # how many reals each has, from its address to its last pixel
    step: int  # from pixel to pixel: 2 within a complex array
    slab: int  # from slab to slab
    height: int
    mixing: Array  # (planes, parts)


def _squares(
    axis: Axis, lanes: int, at: Index, pitch: Index
) -> Iterator[tuple[Index, list[Index], list[Index]]]:
    """Each square's first column, and its registers' offsets in a work panel and in the rows."""
    last = at_least(axis.length - lanes, 0)
    for half in each(0, 2):
        for column in each(0, axis.length, lanes):
            left = capped(column, last)  # the last square overlaps its neighbour
            yield (
                left,
                [(axis.places[left + j] * 2 + half) * lanes for j in range(lanes)],
                [at + (half * lanes + j) * pitch + left for j in range(lanes)],
            )


@lanewise
def _write_rows(
    address: Index,
    extent: Index,
    at: Index,
    pitch: Index,
    works: Panel,
    axis: Axis,
    odd: Table[Index],
    mixing: Table[Real],
) -> None:
    lanes, rows = lanes_of(works), at_address(address, extent, works)
    size = works.shape[1] * 2 * lanes
    for left, places, pixels in _squares(axis, lanes, at, pitch):

        def terms(part: Index, left: Index = left, places: list[Index] = places) -> list[Real]:
            signs = [axis.signs[odd[part] * lanes + (left + j) % 2] * mixing[part] for j in (0, 1)]
            return [
                load(works, part * size + place) * signs[j % 2] for j, place in enumerate(places)
            ]

        square = transposed(accumulate(odd.size, [zero(works)] * lanes, terms))
        for pixel, register in zip(pixels, square, strict=True):
            store(rows, pixel, register)  # a non-temporal store takes twice as long on Zen 3


@lanewise
def _read_rows(
    addresses: Table[Index],
    extent: Index,
    at: Index,
    pitch: Index,
    work: Panel,
    axis: Axis,
    odd: Index,
    mixing: Table[Real],
) -> None:
    lanes = lanes_of(work)
    for left, places, pixels in _squares(axis, lanes, at, pitch):

        def terms(plane: Index, pixels: list[Index] = pixels) -> list[Real]:
            rows = at_address(addresses[plane], extent, work)
            return [load(rows, pixel) * mixing[plane] for pixel in pixels]

        signs = [axis.signs[odd * lanes + (left + j) % 2] for j in (0, 1)]
        for j, register in enumerate(
            transposed(accumulate(addresses.size, [zero(work)] * lanes, terms))
        ):
            store(work, places[j], register * signs[j % 2])


@lanewise
def _copy_rows(
    outward: bool,
    buffer: Memory,
    pitch: Index,
    planes: Planes,
    address: Index,
    at: Index,
    rows: Index,
    width: Index,
) -> None:
    flat, plane = as_table(buffer), at_address(address, planes.size, buffer)
    for row in each(0, rows):
        for column in each(0, width):
            here, there = row * pitch + column, at + (row * width + column) * planes.step
            if outward:
                store_first(plane, there, flat[here])
            else:
                store_first(flat, here, plane[there])


@kernel
def rows_to_pixels(
    blocks: Panels,
    first: int,
    axis: Axis,
    odd: Array,
    slab: int,
    span: tuple[int, int],
    planes: Planes,
    works: Panels,
    buffers: Array,
    buffer_addresses: Array,
) -> None:
    """Finish a `span` of blocks of rows, in the slabs from `slab` on.

    `blocks` holds the frequencies from `first` on, and a spare one.
    """
    width, tall, pitch = axis.length, buffers.shape[1], buffers.shape[2]
    buffer_addresses[0] = buffers.ctypes.data
    for s in range(len(blocks)):
        for block in range(*span):
            rows = min(tall, planes.height - block * tall)
            at = (slab + s) * planes.slab + block * tall * width * planes.step
            for part in range(len(odd)):
                line = blocks[s, part, block]
                output = planes.addresses[part % len(planes.addresses)] + at * works.itemsize
                to_pixels(line, first, len(line) - 1, axis, odd[part], works[part], output)
            direct = rows == tall and planes.step == 1 and pitch == width
            for plane in range(len(planes.addresses)):
                address, mixing = planes.addresses[plane], planes.mixing[plane]
                target, start = (address, at) if direct else (buffer_addresses[0], 0)
                extent = planes.size if direct else buffers[0].size
                _write_rows(target, extent, start, pitch, works, axis, odd, mixing)
                if not direct:
                    _copy_rows(_TO_PLANE, buffers[0], pitch, planes, address, at, rows, width)


@kernel
def rows_to_frequencies(
    blocks: Panels,
    first: int,
    axis: Axis,
    odd: Array,
    slab: int,
    span: tuple[int, int],
    planes: Planes,
    works: Panels,
    buffers: Array,
    buffer_addresses: Array,
) -> None:
    """The transpose of `rows_to_pixels`, given the transposed mixing."""
    width, tall, pitch = axis.length, buffers.shape[1], buffers.shape[2]
    for s in range(len(blocks)):
        for block in range(*span):
            rows = min(tall, planes.height - block * tall)
            at = (slab + s) * planes.slab + block * tall * width * planes.step
            addresses, extent = planes.addresses, planes.size
            if rows < tall or planes.step != 1 or pitch != width:
                for plane in range(len(addresses)):
                    buffer = buffers[plane]
                    buffer_addresses[plane] = buffer.ctypes.data
                    _zero_rows(buffer, rows * pitch, tall * pitch)
                    _copy_rows(_TO_BUFFER, buffer, pitch, planes, addresses[plane], at, rows, width)
                addresses, extent, at = buffer_addresses, buffers[0].size, 0
            for part in range(len(odd)):
                line, work = blocks[s, part, block], works[0]
                _read_rows(addresses, extent, at, pitch, work, axis, odd[part], planes.mixing[part])
                to_frequencies(work, first, len(line) - 1, axis, odd[part], line)


@lanewise
def _zero_rows(buffer: Memory, start: Index, stop: Index) -> None:
    """A spare row shares its complex numbers with a real one, whose round-off it would set."""
    for i in each(start, stop):
        store_first(buffer, i, zero(buffer))
