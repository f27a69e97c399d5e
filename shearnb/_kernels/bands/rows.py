"""The bands' pass along the rows, which also adds the parts of an orbit up to its bands.

Whole blocks of contiguous rows go straight to their arrays. Any others go by way of a buffer.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..compiling.jit import kernel
from ..fft.panels import transposed
from ..simd.flow import accumulate, each
from ..simd.values import Complex, Real, lanewise
from .axis import Axis, to_frequencies, to_pixels


class Planes(NamedTuple):
    """Real arrays of pixels: the bands of an orbit, or their real and imaginary parts."""

    addresses: Any
    step: int  # from pixel to pixel: 2 within a complex array
    slab: int  # from slab to slab
    height: int
    mixing: Any  # (planes, parts)


def _sum(count: Any, work: Any, terms: Callable[[Any], list[Real]]) -> list[Real]:
    """Σᵢ terms(i), where each term is a square of registers."""

    def paired(i: Any) -> list[Complex]:
        square = terms(i)
        return [Complex(*square[j : j + 2]) for j in range(0, work.lanes, 2)]

    sums = accumulate(count, [work.zero()] * (work.lanes // 2), paired)
    return [register for z in sums for register in (z.real, z.imag)]


def _squares(axis: Any, lanes: int, at: Any, pitch: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Each square's first column, and its registers' offsets in a work panel and in the rows."""
    last = (axis.length - lanes).at_least(0)
    for half in each(0, last.constant(2)):
        for column in each(0, axis.length, lanes):
            left = column.capped(last)  # the last square overlaps its neighbour
            yield (
                left,
                [(axis.places[left + j] * 2 + half) * lanes for j in range(lanes)],
                [at + (half * lanes + j) * pitch + left for j in range(lanes)],
            )


@lanewise
def _write_rows(
    address: Any, at: Any, pitch: Any, works: Any, size: Any, axis: Any, odd: Any, mixing: Any
) -> None:
    lanes, rows = works.lanes, works.moved_to(address)
    for left, places, pixels in _squares(axis, lanes, at, pitch):

        def terms(part: Any, left: Any = left, places: Any = places) -> list[Real]:
            signs = [axis.signs[odd[part] * lanes + (left + j) % 2] * mixing[part] for j in (0, 1)]
            return [
                works.read(part * size + place) * signs[j % 2] for j, place in enumerate(places)
            ]

        square = transposed(_sum(odd.length, works, terms))
        for pixel, register in zip(pixels, square, strict=True):
            rows.write(pixel, register)  # a non-temporal store takes twice as long on Zen 3


@lanewise
def _read_rows(
    addresses: Any, at: Any, pitch: Any, work: Any, axis: Any, odd: Any, mixing: Any
) -> None:
    lanes = work.lanes
    for left, places, pixels in _squares(axis, lanes, at, pitch):

        def terms(plane: Any, pixels: Any = pixels) -> list[Real]:
            rows = work.moved_to(addresses[plane])
            return [rows.read(pixel) * mixing[plane] for pixel in pixels]

        signs = [axis.signs[odd * lanes + (left + j) % 2] for j in (0, 1)]
        for j, register in enumerate(transposed(_sum(addresses.length, work, terms))):
            work.write(places[j], register * signs[j % 2])


@lanewise
def _copy_rows(
    outward: int, buffer: Any, pitch: Any, address: Any, at: Any, step: Any, rows: Any, width: Any
) -> None:
    buffer = buffer.with_rank(1)
    plane = buffer.moved_to(address)
    for row in each(0, rows):
        for column in each(0, width):
            here, there = row * pitch + column, at + (row * width + column) * step
            if outward:
                plane.put(there, buffer[here])
            else:
                buffer.put(here, plane[there])


@kernel
def rows_to_pixels(
    blocks: Any,
    first: int,
    axis: Axis,
    odd: Any,
    slab: int,
    span: tuple[int, int],
    planes: Planes,
    works: Any,
    buffers: Any,
    buffer_addresses: Any,
) -> None:
    """Finish a `span` of blocks of rows, in the slabs from `slab` on.

    `blocks` holds the frequencies from `first` on, and a spare one.
    """
    width, tall, pitch = axis.length, buffers.shape[1], buffers.shape[2]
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
                target, start = (address, at) if direct else (np.int64(buffers.ctypes.data), 0)
                _write_rows(target, start, pitch, works, works[0].size, axis, odd, mixing)
                if not direct:
                    _copy_rows(1, buffers[0], pitch, address, at, planes.step, rows, width)


@kernel
def rows_to_frequencies(
    blocks: Any,
    first: int,
    axis: Axis,
    odd: Any,
    slab: int,
    span: tuple[int, int],
    planes: Planes,
    works: Any,
    buffers: Any,
    buffer_addresses: Any,
) -> None:
    """The transpose of `rows_to_pixels`, given the transposed mixing."""
    width, tall, pitch = axis.length, buffers.shape[1], buffers.shape[2]
    for s in range(len(blocks)):
        for block in range(*span):
            rows = min(tall, planes.height - block * tall)
            at = (slab + s) * planes.slab + block * tall * width * planes.step
            addresses = planes.addresses
            if rows < tall or planes.step != 1 or pitch != width:
                for plane in range(len(addresses)):
                    buffer = buffers[plane]
                    buffer_addresses[plane] = buffer.ctypes.data
                    _zero_rows(buffer, rows * pitch, tall * pitch)
                    _copy_rows(0, buffer, pitch, addresses[plane], at, planes.step, rows, width)
                addresses, at = buffer_addresses, 0
            for part in range(len(odd)):
                line, work = blocks[s, part, block], works[0]
                _read_rows(addresses, at, pitch, work, axis, odd[part], planes.mixing[part])
                to_frequencies(work, first, len(line) - 1, axis, odd[part], line)


@lanewise
def _zero_rows(buffer: Any, start: Any, stop: Any) -> None:
    """A spare row shares its complex numbers with a real one, whose round-off it would set."""
    for i in each(start, stop):
        buffer.put(i, buffer.zero().real)
