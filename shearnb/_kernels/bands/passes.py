"""An orbit's passes: down the depth of a volume, down the columns, and along the rows.

A *slab* is one image of a batch, or one slice of a volume. Its rows follow its columns at once,
while the blocks between the two passes are in cache.
"""

from typing import NamedTuple

from ..compiling.jit import inlined, kernel
from ..fft.engine import Ahead
from ..simd import Array, Panels
from .axis import Axis, Line, locate_picks, to_frequencies, to_pixels
from .envelope import Factors, Window, add_back, clear_beyond, cut_out, fill_envelope, support_of
from .lines import from_blocks, from_slices, to_blocks, to_slices
from .rows import Block, Planes, read_block, write_block

IMAGES, DEPTH, SLICES = range(3)  # the stages. A volume takes the last two


class Task(NamedTuple):
    """What one call does: ranges (start, stop), of which the last two may be empty."""

    stage: int
    outer: tuple[int, int]  # slabs; in the stage DEPTH, panels of the window's box
    inner: tuple[int, int]  # those panels; in the stage DEPTH, outer indices of the spectrum
    blocks: tuple[int, int]  # of rows


class Axes(NamedTuple):
    """The transforms of a stage, and along which of them each part is odd."""

    down: Axis  # the depth or the columns
    along: Axis
    odd: Array  # (2, parts)


class Scratch(NamedTuple):
    """What lies between two passes, which threads share, and then what each has for itself."""

    slices: Panels  # (parts, depth, panels, frequencies + 1, 2, lanes), for the window's box
    blocks: Panels  # (parts, blocks of rows, frequencies + 1, 2, lanes), likewise
    works: Panels  # one for each part, and then a line
    envelopes: Panels  # one, or one for each panel, which then serves all images
    offsets: Array  # of the picks of both axes
    buffers: Array  # as `Block` wants them


@inlined
def _after(array: Array, skip: int, stride: int) -> Ahead:
    """Points from `skip` bytes after the array's start."""
    return Ahead(array.ctypes.data + skip, stride)


@inlined
def _block(planes: Planes, slab: int, b: int, width: int, buffers: Array) -> tuple[Block, int]:
    """A block of rows, and the offset in bytes of the one that follows."""
    tall = buffers.shape[1]
    rows, size = min(tall, planes.height - b * tall), tall * width * planes.step
    at = slab * planes.slab + b * size
    following = at + size if (b + 1) * tall < planes.height else (slab + 1) * planes.slab
    return Block(planes, at, rows, buffers), following * buffers.itemsize


@kernel
def orbit_to_pixels(
    task: Task, spectrum: Panels, window: Window, axes: Axes, planes: Planes, scratch: Scratch
) -> None:
    """Window lines of the spectrum or take them from the slices, and transform each part."""
    (down, along, odd), (slices, blocks, works, envelopes, offsets, buffers) = axes, scratch
    stage, parts, tall, point = task.stage, odd.shape[1], buffers.shape[1], works.strides[1]
    work, windowed, idle = works[0], works[parts], _after(works, 0, 0)
    kept = stage == IMAGES and len(envelopes) == window.support.shape[1]
    held = Line(window.box[0], slices.shape[3] - 1) if stage == SLICES else Line(0, down.length)
    across, before = Line(window.box[1] * tall, blocks.shape[2] - 1), held
    locate_picks(down, held, offsets[0])
    locate_picks(along, across, offsets[1])
    for i in range(*task.outer):
        for j in range(*task.inner):
            a, panel = (j, i) if stage == DEPTH else (i, j)
            p, envelope, support = window.box[1] + panel, envelopes[panel * kept], held
            rim = min(max(a - window.blend[0], 0), window.shares.shape[1] - 1)
            at = panel * slices.shape[3] + a - window.box[0]
            if stage != SLICES:
                support = support_of(window, a, p)
                clear_beyond(windowed, support, before)
                before = support
                if not kept or i == task.outer[0]:
                    fill_envelope(window, a, p, envelope, spectrum[a, p])
            for part in range(parts):
                line, far = windowed, idle
                if stage == SLICES:
                    line = slices[part, a, panel]
                    far = _after(line, slices.strides[2], point)
                else:
                    factors = Factors(
                        support, envelope, window.shares[part, rim, p], window.blend[1]
                    )
                    cut_out(line, spectrum[a, p], factors)
                if stage == DEPTH:
                    far = _after(slices[part], at * point, slices.strides[1])
                elif kept:
                    far = _after(spectrum[a, p], spectrum.strides[0], point)
                to_pixels(line, held.length, offsets[0], down, odd[0, part], work, idle, far)
                if stage == DEPTH:
                    to_slices(work, down, odd[0, part], slices[part], at)
                else:
                    to_blocks(work, down, odd[0, part], blocks[part], panel)
        for b in range(*task.blocks):
            block, following = _block(planes, i, b, along.length, buffers)
            for part in range(parts):
                line, own = blocks[part, b], works[part]
                near = _after(line, blocks.strides[1], point)
                far = Ahead(planes.addresses[part % len(planes.addresses)] + following, point)
                to_pixels(line, across.length, offsets[1], along, odd[1, part], own, near, far)
            write_block(works[:parts], along, block)


@kernel
def orbit_to_frequencies(
    task: Task, spectrum: Panels, window: Window, axes: Axes, planes: Planes, scratch: Scratch
) -> None:
    """The transpose of `orbit_to_pixels`. It adds to the spectrum."""
    (down, along, odd), (slices, blocks, works, envelopes, _, buffers) = axes, scratch
    stage, parts, tall, point = task.stage, odd.shape[1], buffers.shape[1], works.strides[1]
    work, windowed, idle = works[0], works[parts], _after(works, 0, 0)
    kept = stage == IMAGES and len(envelopes) == window.support.shape[1]
    across = Line(window.box[1] * tall, blocks.shape[2] - 1)
    for i in range(*task.outer):
        for b in range(*task.blocks):
            block, following = _block(planes, i, b, along.length, buffers)
            read_block(works[:parts], along, block)
            for part in range(parts):
                line = blocks[part, b]
                near = _after(line, blocks.strides[1], point)
                far = Ahead(planes.addresses[part % len(planes.addresses)] + following, point)
                to_frequencies(works[part], across, along, odd[1, part], line, near, far)
        for j in range(*task.inner):
            a, panel = (j, i) if stage == DEPTH else (i, j)
            p, envelope = window.box[1] + panel, envelopes[panel * kept]
            rim = min(max(a - window.blend[0], 0), window.shares.shape[1] - 1)
            at = panel * slices.shape[3] + a - window.box[0]
            support = Line(window.box[0], slices.shape[3] - 1)
            if stage != SLICES:
                support = support_of(window, a, p)
                if not kept or i == task.outer[0]:
                    fill_envelope(window, a, p, envelope, spectrum[a, p])
            for part in range(parts):
                line, far = windowed, idle
                if stage == DEPTH:
                    from_slices(work, down, odd[0, part], slices[part], at)
                    far = _after(slices[part], (at + 1) * point, slices.strides[1])
                else:
                    from_blocks(work, down, odd[0, part], blocks[part], panel)
                if stage == SLICES:
                    line = slices[part, a, panel]
                    far = _after(line, slices.strides[2], point)
                elif kept:
                    far = _after(spectrum[a, p], spectrum.strides[0], point)
                to_frequencies(work, support, down, odd[0, part], line, idle, far)
                if stage != SLICES:
                    factors = Factors(
                        support, envelope, window.shares[part, rim, p], window.blend[1]
                    )
                    add_back(line, spectrum[a, p], factors)
