"""The bands' passes down the depth and down the columns, which work on panels as they are.

A *slab* is one image of a batch, or one slice of a volume. The last of these passes leaves its
result transposed, as (slabs, parts, blocks of rows, frequencies, 2, lanes), for the rows' pass.
"""

from collections.abc import Iterator

from ..compiling.jit import kernel
from ..fft.panels import transposed
from ..simd import (
    Array,
    Index,
    Memory,
    Panel,
    Panels,
    Real,
    each,
    lanes_of,
    lanewise,
    load,
    prefetch_point,
    store,
)
from .axis import Axis, to_frequencies, to_pixels
from .envelope import Window, add_back, cut_out, fill_envelope

IMAGE_COLUMNS, VOLUME_DEPTH, VOLUME_COLUMNS = range(3)
_TO_WORK, _TO_SLICES = False, True


def _squares(
    work: Panel, axis: Axis, odd: Index, at: Index, pitch: Index
) -> Iterator[tuple[list[Index], list[Index], Real]]:
    """For each square of registers: where they are in `work` and in the blocks, and their signs."""
    lanes = lanes_of(work)
    for block in each(0, axis.blocks):
        for rows in each(0, 2):
            top = (block * 2 + rows) * lanes
            for half in each(0, 2):
                start = at + block * pitch + half * lanes
                yield (
                    [(axis.places[top + j] * 2 + half) * lanes for j in range(lanes)],
                    [((start + j) * 2 + rows) * lanes for j in range(lanes)],
                    load(axis.signs, odd * lanes),
                )


@lanewise
def _to_blocks(
    work: Panel, axis: Axis, odd: Index, blocks: Memory, at: Index, pitch: Index
) -> None:
    for places, targets, signs in _squares(work, axis, odd, at, pitch):
        square = transposed([load(work, place) for place in places])
        for target, register in zip(targets, square, strict=True):
            store(blocks, target, register * signs)


@lanewise
def _from_blocks(
    work: Panel, axis: Axis, odd: Index, blocks: Memory, at: Index, pitch: Index
) -> None:
    for places, sources, signs in _squares(work, axis, odd, at, pitch):
        square = transposed([load(blocks, source) * signs for source in sources])
        for place, register in zip(places, square, strict=True):
            store(work, place, register)


@lanewise
def _copy(
    outward: bool, work: Panel, axis: Axis, odd: Index, slices: Panel, at: Index, pitch: Index
) -> None:
    """Between a line down the depth and the same point of each slice."""
    for n in each(0, axis.length):
        sign, place = axis.signs[odd * lanes_of(work) + n % 2], at + n * pitch
        prefetch_point(slices, place + 1)
        if outward:
            slices[place] = work[axis.places[n]] * sign
        else:
            work[axis.places[n]] = slices[place] * sign


@kernel
def lines_to_pixels(
    stage: int,
    spectrum: Panels,
    window: Window,
    axis: Axis,
    odd: Array,
    outer: tuple[int, int],
    panels: tuple[int, int],
    slices: Panels,
    blocks: Panels,
    scratch: Panels,
) -> None:
    """Window some lines of the spectrum, and transform each part; or go on from the depth's pass.

    `slices` is (parts, depth, panels, frequencies, 2, lanes), and holds the box of the support.
    """
    work, envelope, width = scratch[0], scratch[1], 2 * scratch.shape[3]
    first, count = window.box[0], slices.shape[3] - 1
    for a in range(*outer):
        rim = min(max(a - window.blend[0], 0), window.shares.shape[1] - 1)
        for panel in range(*panels):
            p = window.box[1] + panel
            if stage != VOLUME_COLUMNS:
                first, count = fill_envelope(window, a, p, envelope)
            for part in range(len(odd)):
                if stage == VOLUME_COLUMNS:
                    line = slices[part, a, panel]
                else:
                    line, shares = scratch[2], window.shares[part, rim, p]
                    cut_out(line, spectrum[a, p], first, count, envelope, shares, window.blend[1])
                to_pixels(line, first, count, axis, odd[part], work)
                if stage == VOLUME_DEPTH:
                    at = panel * slices.shape[3] + a - window.box[0]
                    pitch = slices.shape[2] * slices.shape[3]
                    _copy(_TO_SLICES, work, axis, odd[part], slices[part], at, pitch)
                else:
                    slab = blocks[a - outer[0], part]
                    _to_blocks(work, axis, odd[part], slab, panel * width, slab.shape[1])


@kernel
def lines_to_frequencies(
    stage: int,
    spectrum: Panels,
    window: Window,
    axis: Axis,
    odd: Array,
    outer: tuple[int, int],
    panels: tuple[int, int],
    slices: Panels,
    blocks: Panels,
    scratch: Panels,
) -> None:
    """The transpose of `lines_to_pixels`. It adds to the spectrum."""
    work, envelope, width = scratch[0], scratch[1], 2 * scratch.shape[3]
    first, count = window.box[0], slices.shape[3] - 1
    for a in range(*outer):
        rim = min(max(a - window.blend[0], 0), window.shares.shape[1] - 1)
        for panel in range(*panels):
            p = window.box[1] + panel
            if stage != VOLUME_COLUMNS:
                first, count = fill_envelope(window, a, p, envelope)
            for part in range(len(odd)):
                if stage == VOLUME_DEPTH:
                    at = panel * slices.shape[3] + a - window.box[0]
                    pitch = slices.shape[2] * slices.shape[3]
                    _copy(_TO_WORK, work, axis, odd[part], slices[part], at, pitch)
                else:
                    slab = blocks[a - outer[0], part]
                    _from_blocks(work, axis, odd[part], slab, panel * width, slab.shape[1])
                line = slices[part, a, panel] if stage == VOLUME_COLUMNS else scratch[2]
                to_frequencies(work, first, count, axis, odd[part], line)
                if stage != VOLUME_COLUMNS:
                    shares = window.shares[part, rim, p]
                    add_back(line, spectrum[a, p], first, count, envelope, shares, window.blend[1])
