"""The energy of each band in small cells, from which a model of the noise is fitted."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.ndimage

from ..._bands import edit_orbits
from ..._runtime.threads import run_all, useful_workers
from ..._runtime.types import Array
from .grids import Grid, grids_for
from .patches import box_around, spread
from .spectrum import SHEARS, levels_for

SIDE = {2: 16, 3: 8}  # of a cell
_TILE = {2: 256, 3: 64}  # a side of the pieces of a large plane that are looked at
_MOST_PIXELS = 2**20  # in all tiles
_EMPTY = 1e-7  # a band's variance under white noise, below which a thin plane does not hold it
_TIE = 1e-4  # in units of the noise
_DRAWN = 0.9  # the share of a cell's differences that vanish, from which on it has no noise

Tile = tuple[slice, ...]


def tiles_of(shape: tuple[int, ...], mask: Array | None) -> list[Tile]:
    """Evenly spread pieces of one shape, in whole cells: just one, unless the plane is large."""
    box = tuple(slice(0, side) for side in shape) if mask is None else box_around(~mask)
    ndim, lengths = len(shape), [each.stop - each.start for each in box]
    longest = max(lengths) if math.prod(lengths) <= _MOST_PIXELS else _TILE[ndim]
    sides = [min(n, longest) // SIDE[ndim] * SIDE[ndim] or n for n in lengths]
    counts = tuple(n // side for n, side in zip(lengths, sides, strict=True))

    def tile_at(place: Array) -> Iterator[slice]:
        for i, count, side, each in zip(place, counts, sides, box, strict=True):
            start = each.start + round((each.stop - each.start) * (i + 0.5) / count - side / 2)
            yield slice(start, start + side)

    tiles = [tuple(tile_at(place)) for place in np.indices(counts).reshape(ndim, -1).T]
    if mask is not None:
        known = np.array([1 - mask[tile].mean() for tile in tiles])
        tiles = [tile for tile, share in zip(tiles, known, strict=True) if share >= known.max() / 2]
    return [tiles[i] for i in spread((len(tiles),), _MOST_PIXELS // math.prod(sides))[0]]


class Cells(NamedTuple):
    energies: Array  # (planes, bands, cells), where unit white noise has 1
    brightness: Array  # (cells,)


def cell_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(min(side, SIDE[len(shape)]) for side in shape)


def split_into_cells(plane: Array, cell: tuple[int, ...]) -> Array:
    """A view of the shape (cells along axis 0, their side, cells along axis 1, their side, …)."""
    return plane.reshape(
        [n for side, c in zip(plane.shape, cell, strict=True) for n in (side // c, c)]
    )


def cell_means(plane: Array) -> Array:
    means = split_into_cells(plane, cell_shape(plane.shape))
    for axis in range(1, plane.ndim + 1):
        means = means.mean(axis=axis, dtype=np.result_type(means, np.float32))
    return means


def drawn_cells(plane: Array, mask: Array | None, *, is_noise: bool) -> Array:
    """Where there is no noise at all, as in padding, saturation or a legend, or next to that.

    Slopes and straight bars count as drawn, unless the plane is known to hold only noise.
    """

    def rise(values: Array, axis: int) -> Array:
        return np.diff(values, axis=axis, append=values.take([-2], axis))

    axes = [axis for axis, side in enumerate(plane.shape) if side > 1]
    if is_noise:
        ties = np.all([np.abs(rise(plane, axis)) <= _TIE for axis in axes], axis=0)
    else:
        longest = sorted(axes, key=lambda axis: plane.shape[axis])[-2:]
        ties = np.abs(reduce(rise, longest, plane)) <= _TIE
    is_drawn = cell_means(ties if mask is None else ties & ~mask) >= _DRAWN
    near: Array = scipy.ndimage.maximum_filter(is_drawn, 3)
    return near


def band_energies(plane: Array, workers: int | None) -> Array:
    """The mean square in each cell of a tile over that of unit white noise, as (bands, cells)."""
    shape, ndim = plane.shape, plane.ndim
    grids, cell, levels = grids_for(shape, SHEARS[ndim]), cell_shape(shape), levels_for(ndim)
    counts = [side // each for side, each in zip(shape, cell, strict=True)]
    energies = np.full((len(levels), math.prod(counts)), np.nan, np.float32)
    workers = useful_workers(workers, 2 * plane.size)
    spectra = grids.all[0].filtering.spectrum(grids.padded(plane[None]), workers)

    def measure(task: tuple[Grid, Array, int]) -> None:
        grid, own_spectra, orbit = task
        own = tuple(slice(side // grid.step) for side in shape)
        small = tuple(side // grid.step for side in cell)
        factors = grid.precisions[grid.design.orbits[orbit].bands[0]][-ndim:]
        white = np.ones(())
        for factor, kept, count in zip(factors, own, counts, strict=True):
            white = np.multiply.outer(white, (1 / factor[kept]).reshape(count, -1).sum(axis=1))
        if white.mean() < _EMPTY * math.prod(small):
            return

        def look(band: int, images: Array) -> None:
            cells = split_into_cells(images[0][own], small)
            terms = "aibj,aibj->abj" if ndim == 2 else "aibjck,aibjck->abck"
            energies[band] = (np.einsum(terms, cells, cells).sum(axis=-1) / white).ravel()

        edit_orbits(grid.filtering, [orbit], look, own_spectra, None, 1)

    by_grid = [(grid, grid.spectra(spectra)) for grid in grids.all]
    run_all(measure, [(grid, s, orbit) for grid, s in by_grid for orbit in grid.orbits], workers)
    # The low-pass, and any band that is empty, are like the others of the nearest level.
    is_held = ~np.isnan(energies[:, 0])
    for band in np.flatnonzero(~is_held):
        distances = np.where(is_held, np.abs(levels - levels[band]), np.inf)
        energies[band] = energies[distances == distances.min()].mean(axis=0)
    return energies
