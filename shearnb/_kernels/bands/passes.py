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
a window of 1, `orbit_to_frequencies` gives X.

Prefetching changes no result. The processor cannot guess the scrambled order in which lines are
read and written, so each transform is told which memory to ask for between its butterflies.
`_ahead_of_column` and `_ahead_of_rows` choose it.
"""

from typing import NamedTuple

from ..compiling.jit import inlined, kernel
from ..fft.engine import Ahead
from ..simd import Array, Panels
from .axis import Axis, Span, to_frequencies, to_pixels
from .envelope import OrbitWindows, add_back, cut_out, fill_envelope, line_window, support_of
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
    """The transforms of a stage, and for each part whether it is odd (1) or even (0) there."""

    down: Axis  # the depth or the columns
    along: Axis  # the rows
    odd_down: Array
    odd_along: Array


class Scratch(NamedTuple):
    """Threads may share `slices` and `blocks`. Each has the other arrays to itself."""

    slices: Panels  # (parts, depth, panels, frequencies + 1, 2, lanes), for the window's box
    blocks: Panels  # (parts, blocks of rows, frequencies + 1, 2, lanes), likewise
    works: Panels  # a panel for each part's FFT, and one for the windowed line
    envelopes: Panels  # one; or one for each panel, if a whole batch reuses the first image's
    buffers: Array  # see `RowBlock`


class _Column(NamedTuple):
    """A panel of lines down the depth or the columns: those of spectrum[a, p]."""

    a: int
    p: int
    panel: int  # p, counted from the start of the window's box
    in_slice: int  # in the stage DEPTH, the point of each slice that belongs to these lines


@inlined
def _column(stage: int, outer: int, inner: int, window: OrbitWindows, slices: Panels) -> _Column:
    a, panel = (inner, outer) if stage == DEPTH else (outer, inner)
    return _Column(a, window.box[1] + panel, panel, panel * slices.shape[3] + a - window.box[0])


@inlined
def _block(planes: Planes, slab: int, b: int, width: int, buffers: Array) -> RowBlock:
    """Block b of a slab's rows. After the slab's last block comes the next slab's first."""
    tall = buffers.shape[1]  # 2 · lanes, the rows of a whole block
    if b * tall >= planes.height:
        slab, b = slab + 1, 0
    at = slab * planes.slab + b * tall * width * planes.step
    return RowBlock(planes, at, min(tall, planes.height - b * tall), buffers)


@inlined
def _box_spans(window: OrbitWindows, slices: Panels, blocks: Panels) -> tuple[Span, Span]:
    """The box's frequencies that a column of the slices holds, and a row of the blocks."""
    panel_width = 2 * blocks.shape[4]
    columns = Span(window.box[0], slices.shape[3] - 1)
    return columns, Span(window.box[1] * panel_width, blocks.shape[2] - 1)


@inlined
def _after(array: Array, skip: int, stride: int) -> Ahead:
    """Points `stride` bytes apart, from `skip` bytes after the array's start. None need exist."""
    return Ahead(array.ctypes.data + skip, stride)


@inlined
def _ahead_of_column(
    stage: int, is_reused: bool, spectrum: Panels, slices: Panels, part: int, column: _Column
) -> Ahead:
    """What to prefetch from main memory, while one part of this column is transformed."""
    per_slice, per_panel, per_point = slices.strides[1:4]
    if stage == DEPTH:  # the next column, which has one point in each slice
        return _after(slices[part], (column.in_slice + 1) * per_point, per_slice)
    if stage == SLICES:  # the slice's next panel
        return _after(slices[part, column.a, column.panel], per_panel, per_point)
    if is_reused:  # the envelope is not filled again, so fetch the next image's panel here
        return _after(spectrum[column.a, column.p], spectrum.strides[0], spectrum.strides[2])
    return _after(spectrum, 0, 0)  # nothing, since `fill_envelope` prefetches the spectrum


@inlined
def _ahead_of_rows(blocks: Panels, part: int, b: int, following: RowBlock) -> tuple[Ahead, Ahead]:
    """The next block of rows: of this part in `blocks`, which are in cache, and of a plane."""
    addresses, (per_block, per_point) = following.planes.addresses, blocks.strides[1:3]
    near = _after(blocks[part, b], per_block, per_point)
    plane = addresses[part % len(addresses)]  # each part prefetches one plane
    return near, Ahead(plane + following.at * blocks.itemsize, per_point)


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
    (down, along, odd_down, odd_along), (slices, blocks, works, envelopes, buffers) = axes, scratch
    stage, parts = task.stage, len(odd_down)
    work, windowed, nothing = works[0], works[parts], _after(works, 0, 0)
    reuse_envelopes = stage == IMAGES and len(envelopes) == window.support.shape[1]
    column_span, row_span = _box_spans(window, slices, blocks)
    for outer in range(*task.outer):
        for inner in range(*task.inner):  # down the depth or the columns
            a, p, panel, in_slice = column = _column(stage, outer, inner, window, slices)
            envelope = envelopes[panel if reuse_envelopes else 0]
            held = column_span if stage == SLICES else support_of(window, a, p)
            if stage != SLICES and (not reuse_envelopes or outer == task.outer[0]):
                fill_envelope(window, a, p, envelope, spectrum[a, p])
            for part in range(parts):
                line = slices[part, a, panel] if stage == SLICES else windowed
                if stage != SLICES:
                    cut_out(line, spectrum[a, p], line_window(window, part, a, p, envelope))
                far = _ahead_of_column(stage, reuse_envelopes, spectrum, slices, part, column)
                to_pixels(line, held, down, odd_down[part], work, nothing, far)
                if stage == DEPTH:
                    to_slices(work, down, odd_down[part], slices[part], in_slice)
                else:
                    to_blocks(work, down, odd_down[part], blocks[part], panel)
        for b in range(*task.blocks):  # along the rows
            following = _block(planes, outer, b + 1, along.length, buffers)
            for part in range(parts):
                near, far = _ahead_of_rows(blocks, part, b, following)
                to_pixels(blocks[part, b], row_span, along, odd_along[part], works[part], near, far)
            write_block(works[:parts], along, _block(planes, outer, b, along.length, buffers))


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
    (down, along, odd_down, odd_along), (slices, blocks, works, envelopes, buffers) = axes, scratch
    stage, parts = task.stage, len(odd_down)
    work, windowed, nothing = works[0], works[parts], _after(works, 0, 0)
    reuse_envelopes = stage == IMAGES and len(envelopes) == window.support.shape[1]
    column_span, row_span = _box_spans(window, slices, blocks)
    for outer in range(*task.outer):
        for b in range(*task.blocks):  # along the rows
            read_block(works[:parts], along, _block(planes, outer, b, along.length, buffers))
            following = _block(planes, outer, b + 1, along.length, buffers)
            for part in range(parts):
                line, (near, far) = blocks[part, b], _ahead_of_rows(blocks, part, b, following)
                to_frequencies(works[part], row_span, along, odd_along[part], line, near, far)
        for inner in range(*task.inner):  # down the depth or the columns
            a, p, panel, in_slice = column = _column(stage, outer, inner, window, slices)
            envelope = envelopes[panel if reuse_envelopes else 0]
            held = column_span if stage == SLICES else support_of(window, a, p)
            if stage != SLICES and (not reuse_envelopes or outer == task.outer[0]):
                fill_envelope(window, a, p, envelope, spectrum[a, p])
            for part in range(parts):
                if stage == DEPTH:
                    from_slices(work, down, odd_down[part], slices[part], in_slice)
                else:
                    from_blocks(work, down, odd_down[part], blocks[part], panel)
                line = slices[part, a, panel] if stage == SLICES else windowed
                far = _ahead_of_column(stage, reuse_envelopes, spectrum, slices, part, column)
                to_frequencies(work, held, down, odd_down[part], line, nothing, far)
                if stage != SLICES:
                    add_back(line, spectrum[a, p], line_window(window, part, a, p, envelope))
