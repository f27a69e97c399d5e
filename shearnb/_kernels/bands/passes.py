"""From a spectrum to the bands of one orbit, one axis after another; and the transpose.

Formula. With X the image's real spectrum, and Tⱼ the inverse transform that takes cosines along
the axes in which part j is even and sines along the others,

    band(i) = Σⱼ weight(i, j) · Tⱼ (window(j) · X).

`envelope` computes the windows, `axis` transforms, `lines` reorders, and `rows` takes the sum.

Layout. The spectrum is (outer, panels, line, 2, lanes), as `envelope` describes. A *slab* is one
image of a batch, or one slice of a volume. Its rows are transformed right after its columns, while
the blocks between the two are in cache. There are three stages:

    IMAGES   spectrum -> window, columns -> blocks -> rows -> bands
    DEPTH    spectrum -> window, depth -> slices                       (a volume's first stage)
    SLICES   slices -> columns -> blocks -> rows -> bands              (and its second)

Plain version. `orbit_to_pixels` gives one orbit's bands of `forward` in tests/naive_bands.py. With
a window of 1, `orbit_to_frequencies` gives X. Arguments named `near` and `far` are only prefetched,
and do not change any result.
"""

from typing import NamedTuple

from ..compiling.jit import inlined, kernel
from ..fft.engine import Ahead
from ..simd import Array, Panels
from .axis import Axis, Span, locate_picks, to_frequencies, to_pixels
from .envelope import (
    OrbitWindows,
    add_back,
    clear_beyond,
    cut_out,
    fill_envelope,
    line_window,
    support_of,
)
from .lines import from_blocks, from_slices, to_blocks, to_slices
from .rows import Planes, RowBlock, read_block, write_block

IMAGES, DEPTH, SLICES = range(3)


class PassTask(NamedTuple):
    """The ranges (start, stop) of one call. An empty range leaves its pass out."""

    stage: int
    outer: tuple[int, int]  # slabs; in the stage DEPTH, panels of the window's box
    inner: tuple[int, int]  # panels of the box; in the stage DEPTH, the spectrum's outer indices
    blocks: tuple[int, int]  # of rows


class Axes(NamedTuple):
    """The transforms of a stage, and along which of them each part is odd."""

    down: Axis  # the depth or the columns
    along: Axis  # the rows
    odd: Array  # (2, parts): 1 where a part is odd, down and along


class Scratch(NamedTuple):
    """Threads may share `slices` and `blocks`. Each has the other arrays to itself."""

    slices: Panels  # (parts, depth, panels, frequencies + 1, 2, lanes), for the window's box
    blocks: Panels  # (parts, blocks of rows, frequencies + 1, 2, lanes), likewise
    works: Panels  # a panel for each part's FFT, and one for the windowed line
    envelopes: Panels  # one; or one for each panel, if a whole batch reuses the first image's
    offsets: Array  # of the picks of both axes
    buffers: Array  # see `RowBlock`


@inlined
def _after(array: Array, skip: int, stride: int) -> Ahead:
    """The points to prefetch, from `skip` bytes after the array's start."""
    return Ahead(array.ctypes.data + skip, stride)


@inlined
def _block(planes: Planes, slab: int, b: int, width: int, buffers: Array) -> tuple[RowBlock, int]:
    """A block of rows, and the offset in bytes of the one that follows."""
    tall = buffers.shape[1]  # 2 · lanes, the rows of a whole block
    rows, size = min(tall, planes.height - b * tall), tall * width * planes.step
    at = slab * planes.slab + b * size
    following = at + size if (b + 1) * tall < planes.height else (slab + 1) * planes.slab
    return RowBlock(planes, at, rows, buffers), following * buffers.itemsize


@inlined
def _locate(
    stage: int, outer: int, inner: int, window: OrbitWindows, slices: Panels
) -> tuple[int, int, int, int]:
    """The lines spectrum[a, p] of one turn: a, p, their panel in the box, and place in a slice."""
    a, panel = (inner, outer) if stage == DEPTH else (outer, inner)
    return a, window.box[1] + panel, panel, panel * slices.shape[3] + a - window.box[0]


@inlined
def _box_spans(window: OrbitWindows, slices: Panels, blocks: Panels) -> tuple[Span, Span]:
    """The box's frequencies that a column of the slices holds, and a row of the blocks."""
    panel_width = 2 * blocks.shape[4]
    columns = Span(window.box[0], slices.shape[3] - 1)
    return columns, Span(window.box[1] * panel_width, blocks.shape[2] - 1)


@kernel
def orbit_to_pixels(
    task: PassTask,
    spectrum: Panels,
    window: OrbitWindows,
    axes: Axes,
    planes: Planes,
    scratch: Scratch,
) -> None:
    """Run one stage, on the ranges of the task."""
    (down, along, odd), (slices, blocks, works, envelopes, offsets, buffers) = axes, scratch
    stage, parts, stride = task.stage, odd.shape[1], works.strides[1]
    work, windowed, nothing = works[0], works[parts], _after(works, 0, 0)
    reuse_envelopes = stage == IMAGES and len(envelopes) == window.support.shape[1]
    column_span, row_span = _box_spans(window, slices, blocks)
    span = column_span if stage == SLICES else Span(0, down.length)
    dirty = span  # where `windowed` may be other than zero: at first, anywhere
    locate_picks(down, span, offsets[0])
    locate_picks(along, row_span, offsets[1])
    for outer in range(*task.outer):
        for inner in range(*task.inner):  # down the depth or the columns
            a, p, panel, in_slice = _locate(stage, outer, inner, window, slices)
            envelope = envelopes[panel if reuse_envelopes else 0]
            if stage != SLICES:
                support = support_of(window, a, p)
                clear_beyond(windowed, support, dirty)
                dirty = support
                if not reuse_envelopes or outer == task.outer[0]:
                    fill_envelope(window, a, p, envelope, spectrum[a, p])
            for part in range(parts):
                line, far = windowed, nothing
                if stage == SLICES:
                    line = slices[part, a, panel]
                    far = _after(line, slices.strides[2], stride)
                else:
                    cut_out(line, spectrum[a, p], line_window(window, part, a, p, envelope))
                if stage == DEPTH:
                    far = _after(slices[part], in_slice * stride, slices.strides[1])
                elif reuse_envelopes:
                    far = _after(spectrum[a, p], spectrum.strides[0], stride)
                to_pixels(line, span.length, offsets[0], down, odd[0, part], work, nothing, far)
                if stage == DEPTH:
                    to_slices(work, down, odd[0, part], slices[part], in_slice)
                else:
                    to_blocks(work, down, odd[0, part], blocks[part], panel)
        for b in range(*task.blocks):  # along the rows
            block, following = _block(planes, outer, b, along.length, buffers)
            for part in range(parts):
                line, own = blocks[part, b], works[part]
                near = _after(line, blocks.strides[1], stride)
                far = Ahead(planes.addresses[part % len(planes.addresses)] + following, stride)
                to_pixels(line, row_span.length, offsets[1], along, odd[1, part], own, near, far)
            write_block(works[:parts], along, block)


@kernel
def orbit_to_frequencies(
    task: PassTask,
    spectrum: Panels,
    window: OrbitWindows,
    axes: Axes,
    planes: Planes,
    scratch: Scratch,
) -> None:
    """The transpose of `orbit_to_pixels`. It adds to the spectrum."""
    (down, along, odd), (slices, blocks, works, envelopes, _, buffers) = axes, scratch
    stage, parts, stride = task.stage, odd.shape[1], works.strides[1]
    work, windowed, nothing = works[0], works[parts], _after(works, 0, 0)
    reuse_envelopes = stage == IMAGES and len(envelopes) == window.support.shape[1]
    column_span, row_span = _box_spans(window, slices, blocks)
    for outer in range(*task.outer):
        for b in range(*task.blocks):  # along the rows
            block, following = _block(planes, outer, b, along.length, buffers)
            read_block(works[:parts], along, block)
            for part in range(parts):
                line = blocks[part, b]
                near = _after(line, blocks.strides[1], stride)
                far = Ahead(planes.addresses[part % len(planes.addresses)] + following, stride)
                to_frequencies(works[part], row_span, along, odd[1, part], line, near, far)
        for inner in range(*task.inner):  # down the depth or the columns
            a, p, panel, in_slice = _locate(stage, outer, inner, window, slices)
            envelope = envelopes[panel if reuse_envelopes else 0]
            support = column_span
            if stage != SLICES:
                support = support_of(window, a, p)
                if not reuse_envelopes or outer == task.outer[0]:
                    fill_envelope(window, a, p, envelope, spectrum[a, p])
            for part in range(parts):
                line, far = windowed, nothing
                if stage == DEPTH:
                    from_slices(work, down, odd[0, part], slices[part], in_slice)
                    far = _after(slices[part], (in_slice + 1) * stride, slices.strides[1])
                else:
                    from_blocks(work, down, odd[0, part], blocks[part], panel)
                if stage == SLICES:
                    line = slices[part, a, panel]
                    far = _after(line, slices.strides[2], stride)
                elif reuse_envelopes:
                    far = _after(spectrum[a, p], spectrum.strides[0], stride)
                to_frequencies(work, support, down, odd[0, part], line, nothing, far)
                if stage != SLICES:
                    add_back(line, spectrum[a, p], line_window(window, part, a, p, envelope))
