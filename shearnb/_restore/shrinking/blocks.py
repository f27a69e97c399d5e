"""Cutting a large plane into overlapping blocks, so that the working memory stays bounded."""

import itertools
import math
from typing import NamedTuple

from ..._fourier import quick_length
from ..inputs import MOST_PIXELS

BLOCK_PIXELS = {2: MOST_PIXELS[2] // 2, 3: MOST_PIXELS[3]}  # threads take an image's in parallel
RIM = {2: 32, 3: 12}  # beyond it, a pixel has next to no effect on the result


class Block(NamedTuple):
    outer: tuple[slice, ...]  # what is worked on, in the plane
    inner: tuple[slice, ...]  # what is kept, in the plane
    kept: tuple[slice, ...]  # the same, in the block


def blocks_of(shape: tuple[int, ...]) -> list[Block]:
    counts = [1] * len(shape)
    while math.prod(shape) > BLOCK_PIXELS[len(shape)] * math.prod(counts):
        counts[max(range(len(shape)), key=lambda axis: shape[axis] / counts[axis])] += 1
    pieces = (
        _pieces(side, count, RIM[len(shape)]) for side, count in zip(shape, counts, strict=True)
    )
    return [Block(*zip(*block, strict=True)) for block in itertools.product(*pieces)]


def _pieces(side: int, count: int, rim: int) -> list[tuple[slice, slice, slice]]:
    """All have one length, so that they share a plan."""
    length = min(quick_length(-(-side // count) + rim * min(count - 1, 2), step=4), side)
    pieces = []
    for i in range(count):
        start, stop = side * i // count, side * (i + 1) // count
        first = max(min(start - rim, side - length), 0)
        pieces.append(
            (slice(first, first + length), slice(start, stop), slice(start - first, stop - first))
        )
    return pieces
