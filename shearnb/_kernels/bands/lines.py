"""Handing a transformed panel of lines on to the next pass, and taking it back in the adjoint.

Formula. pixel(n) = sign(n) · work[place(n)], the last step of the formula in `axis`.

Layout. The pass down the depth puts pixel n into slice n of `slices`, which is (depth, panels,
frequencies, 2, lanes). The pass down the columns transposes its result into `blocks`, which is
(blocks of rows, frequencies, 2, lanes), so that the lanes are rows for the last pass. With
L lanes, and with s and t for a point's first or second register,

    blocks[b, (2 panel + s) L + i, t, j] = sign(n) · work[place(n), s, i], n = (2b + t) L + j.

Plain version. ``work[places] * signs``, then a transpose. tests/naive_bands.py needs no such step,
as its `ifftn` takes all axes at once.
"""

from collections.abc import Iterator

from ..fft.panels import transposed
from ..simd import Index, Panel, Real, each, lanes_of, lanewise, load, prefetch_point, store
from .axis import Axis


def _squares(
    work: Panel, axis: Axis, odd: Index, blocks: Panel, panel: Index
) -> Iterator[tuple[list[Index], list[Index], Real]]:
    """For each square of registers: where they are in `work` and in the blocks, and their signs."""
    lanes, signs = lanes_of(work), load(axis.signs, odd * lanes_of(work))
    for block in each(0, axis.blocks):
        start = block * blocks.shape[1] + panel * 2 * lanes
        for j in range(2 * lanes):
            prefetch_point(blocks, start + 2 * lanes + j)  # for the next panel
        for t in each(0, 2):
            places = [axis.places[(block * 2 + t) * lanes + j] for j in range(lanes)]
            for s in each(0, 2):
                in_work = [(place * 2 + s) * lanes for place in places]
                in_blocks = [((start + s * lanes + i) * 2 + t) * lanes for i in range(lanes)]
                yield in_work, in_blocks, signs


@lanewise
def to_blocks(work: Panel, axis: Axis, odd: Index, blocks: Panel, panel: Index) -> None:
    for places, targets, signs in _squares(work, axis, odd, blocks, panel):
        square = transposed([load(work, place) for place in places])
        for target, register in zip(targets, square, strict=True):
            store(blocks, target, register * signs)


@lanewise
def from_blocks(work: Panel, axis: Axis, odd: Index, blocks: Panel, panel: Index) -> None:
    for places, sources, signs in _squares(work, axis, odd, blocks, panel):
        square = transposed([load(blocks, source) * signs for source in sources])
        for place, register in zip(places, square, strict=True):
            store(work, place, register)


def _depths(
    axis: Axis, odd: Index, slices: Panel, at: Index
) -> Iterator[tuple[Index, Index, Real]]:
    """For each pixel of a line down the depth: its place in `work` and in `slices`; its sign."""
    for n in each(0, axis.length):
        place = at + n * slices.shape[1] * slices.shape[2]
        yield axis.places[n], place, axis.signs[odd * lanes_of(slices) + n % 2]


@lanewise
def to_slices(work: Panel, axis: Axis, odd: Index, slices: Panel, at: Index) -> None:
    for here, there, sign in _depths(axis, odd, slices, at):
        slices[there] = work[here] * sign


@lanewise
def from_slices(work: Panel, axis: Axis, odd: Index, slices: Panel, at: Index) -> None:
    for here, there, sign in _depths(axis, odd, slices, at):
        work[here] = slices[there] * sign
