"""Cutting a plane into tapered, overlapping square blocks, and adding them up again."""

from collections.abc import Callable

import numpy as np

from ._types import SINGLE, Array

_BLOCKS_AT_ONCE = 8  # so that their coefficients stay in cache


class Blocks:
    """Squares of one side, whose squared tapers add up to one at every pixel of a plane."""

    def __init__(self, side: int, overlap: int) -> None:
        self.side, self.overlap = side, overlap
        ramp = np.sin(np.pi / 2 * (np.arange(overlap) + 0.5) / overlap)
        profile = np.concatenate([ramp, np.ones(side - 2 * overlap), ramp[::-1]])
        self.taper = np.outer(profile, profile).astype(SINGLE)

    def map(self, function: Callable[..., Array], *planes: Array) -> Array:
        """Add up what `function` makes of the planes' blocks, which it gets a few at a time."""
        height, width = planes[0].shape
        result, all_lefts = np.zeros((height, width), SINGLE), self._starts(width)
        for top in self._starts(height):
            rows, (inner_rows, block_rows) = self._mirrored(top, height), self._inside(top, height)
            for first in range(0, len(all_lefts), _BLOCKS_AT_ONCE):
                lefts = all_lefts[first : first + _BLOCKS_AT_ONCE]
                columns = np.stack([self._mirrored(left, width) for left in lefts])
                pixels = rows[:, None], columns[:, None, :]
                blocks = function(*(self._tapered(plane[pixels]) for plane in planes))
                for left, block in zip(lefts, blocks * self.taper, strict=True):
                    inner_columns, block_columns = self._inside(left, width)
                    result[inner_rows, inner_columns] += block[block_rows, block_columns]
        return result

    def of_noise(self, shape: tuple[int, ...], count: int) -> Array:
        """Blocks of unit white noise, reflected as those of a plane of at most this shape are."""
        rows, columns = (self._mirrored(-self.overlap, length) for length in shape)
        if shape[0] == self.side:
            rows = np.arange(self.side)
        if shape[1] == self.side:
            columns = np.arange(self.side)
        noise = np.random.default_rng(0).standard_normal((count, *shape), np.float32)
        return self._tapered(noise[:, rows[:, None], columns])

    def _starts(self, length: int) -> range:
        return range(-self.overlap, length, self.side - self.overlap)

    def _mirrored(self, start: int, length: int) -> Array:
        """A block's pixels along an axis, reflected at the borders as often as need be."""
        indices = np.arange(start, start + self.side) % (2 * length)
        return np.minimum(indices, 2 * length - 1 - indices)

    def _inside(self, start: int, length: int) -> tuple[slice, slice]:
        """The part of a block that lies within an axis: in the axis, and in the block."""
        first, stop = max(start, 0), min(start + self.side, length)
        return slice(first, stop), slice(first - start, stop - start)

    def _tapered(self, blocks: Array) -> Array:
        """The blocks less their means, tapered, in single precision."""
        blocks = blocks - blocks[:, :1, :1]  # so that a large offset leaves no rounding error
        weights = self.taper**2
        blocks -= np.einsum("bij,ij->b", blocks, weights / weights.sum())[:, None, None]
        return (blocks * self.taper).astype(SINGLE, copy=False)
