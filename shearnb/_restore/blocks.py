"""Cutting a plane into tapered, overlapping square blocks, and adding them up again."""

from collections.abc import Callable

import numpy as np

from .._runtime.types import SINGLE, Array

_BLOCKS_AT_ONCE = 8  # so that their coefficients stay in cache

# Which rows and which columns of a block repeat one another, as their indices from the least.
Folds = tuple[tuple[int, ...], tuple[int, ...]]


class Blocks:
    """Squares of one side, whose squared tapers add up to one at every pixel of a plane."""

    def __init__(self, side: int, overlap: int) -> None:
        self.side, self.overlap = side, overlap
        ramp = np.sin(np.pi / 2 * (np.arange(overlap) + 0.5) / overlap)
        profile = np.concatenate([ramp, np.ones(side - 2 * overlap), ramp[::-1]])
        self.taper = np.outer(profile, profile).astype(SINGLE)

    def map(self, function: Callable[..., Array], *planes: Array) -> Array:
        """Add up `function(folds, *blocks)`, which gets a few blocks of each plane at a time."""
        height, width = planes[0].shape
        result, all_lefts = np.zeros((height, width), SINGLE), self._starts(width)
        for top in self._starts(height):
            rows, (inner_rows, block_rows) = self._mirrored(top, height), self._inside(top, height)
            for first in range(0, len(all_lefts), _BLOCKS_AT_ONCE):
                lefts = all_lefts[first : first + _BLOCKS_AT_ONCE]
                columns = np.stack([self._mirrored(left, width) for left in lefts])
                pixels = rows[:, None], columns[:, None, :]
                folds = [(_from_least(rows), _from_least(each)) for each in columns]
                blocks = function(folds, *(self._tapered(plane[pixels]) for plane in planes))
                for left, block in zip(lefts, blocks * self.taper, strict=True):
                    inner_columns, block_columns = self._inside(left, width)
                    result[inner_rows, inner_columns] += block[block_rows, block_columns]
        return result

    def of_noise(self, folds: Folds, count: int) -> Array:
        """Blocks of unit white noise, reflected as a block with these folds is."""
        rows, columns = map(np.array, folds)
        shape = count, rows.max() + 1, columns.max() + 1
        noise = np.random.default_rng(0).standard_normal(shape, np.float32)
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


def _from_least(indices: Array) -> tuple[int, ...]:
    return tuple((indices - indices.min()).tolist())
