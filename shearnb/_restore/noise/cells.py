"""Statistics of the bands in small cells of a plane, from which the noise is estimated."""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.ndimage

from ..._bands import edit_orbits
from ..._kernels.restore.cell_sums import add_down_cells
from ..._runtime.threads import run_all, useful_workers
from ..._runtime.types import SINGLE, Array
from ..bridging import box_means, bridge
from .channel import Family, weighted_sum
from .grids import BandGrid, grids_for
from .hot import flatten_spikes
from .patches import box_around, spread
from .spectrum import SHEARS, levels_for

Piece = tuple[slice, ...]

SIDE = {2: 16, 3: 8}  # of a cell
_PIECE = {2: 256, 3: 64}  # a side of the pieces of a large plane that are looked at
_MOST_PIXELS = 2**20  # in all pieces
_QUICK_SHARE = 1 / 8  # of the plane, that a quick look covers; it takes at least one piece
_EMPTY = 1e-7  # a band's variance under white noise, below which a thin plane does not hold it
_TIE = 1e-4  # a difference that is only round-off, in units of the noise
_NOISE_FREE = 0.9  # the share of a cell's differences that vanish, from which on it has no noise
_MOST_MASKED = 0.7  # the share of a cell
_SPIKE = 15  # in units of the noise; one such pixel would ring through the bands into many cells
_BRIGHTNESS_OVER = {2: 5, 3: 3}  # pixels along each axis
_TINY = 1e-12


class Cells(NamedTuple):
    """The cells of some mixed planes. The last axis of each array counts the cells."""

    energies: Array  # (planes, bands, cells): the mean of c², where unit white noise has 1
    tails: Array  # (planes, bands, cells): (mean |c|)² / mean c², which is 2 / π for a Gaussian
    skewness: Array  # (planes, cells), of the pixels about their local mean
    brightness: Array  # the mean over the cell and the channels, each in units of its noise
    darkest: Array  # the extremes of the local brightness within the cell
    brightest: Array
    masked: Array  # the share of the cell's pixels
    indices: Array  # of the cells within their piece

    def chosen(self, which: Array) -> "Cells":
        return Cells(*(each[..., which] for each in self))


def measure_cells(
    family: Family, clean: Array | None, mask: Array | None, workers: int | None, quick: bool
) -> Cells:
    """The cells that hold noise, in each of the family's sources.

    With `clean`, the channels hold the noise alone, and `clean` tells the brightness.
    """
    pieces = pieces_of(family.channels[0].plane.shape, mask, quick)
    found = [_piece_cells(piece, family, clean, mask, workers) for piece in pieces]
    cells = Cells(*(np.concatenate(each, axis=-1) for each in zip(*found, strict=True)))
    if not len(cells.indices):
        return cells
    # Bridged pixels spoil a cell's spectrum, so only the better half of the cells is kept.
    return cells.chosen(cells.masked <= np.median(cells.masked) + 0.05)


def _piece_cells(
    piece: Piece, family: Family, clean: Array | None, mask: Array | None, workers: int | None
) -> Cells:
    channels, rotation = family.channels, family.rotation
    scaled = [channel.in_sigmas(channel.plane[piece]) for channel in channels]
    missing = None if mask is None or not mask[piece].any() else mask[piece]
    for each in scaled:
        if missing is not None:
            bridge(each, missing)
        flatten_spikes(each, _SPIKE)
    planes = [weighted_sum(row, scaled) for row in rotation]
    local_means = [local_brightness(plane) for plane in planes]
    if clean is None:
        # The rotation is orthonormal, so these weights on the planes give the channels' mean.
        light = weighted_sum(rotation.mean(axis=1), local_means)
        offset = np.mean([channel.centre / channel.sigma for channel in channels])
    else:
        pairs = zip(clean, channels, strict=True)
        light = np.mean([each[piece].astype(float) / c.sigma for each, c in pairs], axis=0)
        offset = np.float64(0)
        if missing is not None:
            bridge(light, missing)
    brightness, darkest, brightest = (
        over_cells(light, reduction).ravel() + offset for reduction in (np.mean, np.min, np.max)
    )
    masked = np.zeros(len(brightness), SINGLE) if missing is None else over_cells(missing).ravel()
    energies, tails = np.stack([band_statistics(plane, workers) for plane in planes], axis=1)
    energies /= 1 - np.minimum(masked, _MOST_MASKED)
    skewness = np.array([_skewness(a - b) for a, b in zip(planes, local_means, strict=True)])
    indices = np.arange(len(masked))
    cells = Cells(energies, tails, skewness, brightness, darkest, brightest, masked, indices)
    is_noise_free = _noise_free_cells(planes[0], missing, is_noise=clean is not None)
    return cells.chosen(~is_noise_free.ravel() & (masked <= _MOST_MASKED))


def pieces_of(shape: tuple[int, ...], mask: Array | None, quick: bool = False) -> list[Piece]:
    """Evenly spread pieces of one shape, in whole cells: just one, unless the plane is large."""
    box = tuple(slice(0, side) for side in shape) if mask is None else box_around(~mask)
    ndim, lengths = len(shape), [each.stop - each.start for each in box]
    pixels, most = math.prod(lengths), _MOST_PIXELS
    if quick:
        most = min(max(int(_QUICK_SHARE * pixels), _PIECE[ndim] ** ndim), most)
    longest = max(lengths) if pixels <= most else _PIECE[ndim]
    sides = [min(n, longest) // SIDE[ndim] * SIDE[ndim] or n for n in lengths]
    counts = tuple(n // side for n, side in zip(lengths, sides, strict=True))
    if quick and mask is None and most < 2 * math.prod(sides):
        counts = (1,) * ndim  # a lone piece lies in the middle, not in a corner

    def piece_at(place: Array) -> Iterator[slice]:
        for i, count, side, each in zip(place, counts, sides, box, strict=True):
            start = each.start + round((each.stop - each.start) * (i + 0.5) / count - side / 2)
            yield slice(start, start + side)

    pieces = [tuple(piece_at(place)) for place in np.indices(counts).reshape(ndim, -1).T]
    if mask is not None:
        known = np.array([1 - mask[piece].mean() for piece in pieces])
        pieces = [pieces[i] for i in np.flatnonzero(known >= known.max() / 2)]
    return [pieces[i] for i in spread((len(pieces),), most // math.prod(sides))[0]]


def local_brightness(plane: Array) -> Array:
    """The brightness at which a model's curve is read: a mean over the nearest pixels."""
    return box_means(plane, _BRIGHTNESS_OVER[plane.ndim])


def over_cells(plane: Array, reduction: Callable[..., Array] = np.mean) -> Array:
    """The mean, or another reduction, of each cell."""
    pairs = zip(plane.shape, _cell_shape(plane.shape), strict=True)
    values = plane.reshape([n for side, each in pairs for n in (side // each, each)])
    for axis in range(1, plane.ndim + 1):
        values = reduction(values, axis=axis)
    return values


def _cell_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(min(side, SIDE[len(shape)]) for side in shape)


def _skewness(details: Array) -> Array:
    squares = details * details
    return (over_cells(squares * details) / (over_cells(squares) + _TINY) ** 1.5).ravel()


def _noise_free_cells(plane: Array, mask: Array | None, *, is_noise: bool) -> Array:
    """Where there is no noise at all, as in saturation or a legend, or next to that.

    Slopes and straight bars count as noise-free, unless the plane is known to hold only noise.
    """

    def rise(values: Array, axis: int) -> Array:
        return np.diff(values, axis=axis, append=values.take([-2], axis))

    axes = [axis for axis, side in enumerate(plane.shape) if side > 1]
    if is_noise:
        ties = np.all([np.abs(rise(plane, axis)) <= _TIE for axis in axes], axis=0)
    else:
        longest = sorted(axes, key=lambda axis: plane.shape[axis])[-2:]
        ties = np.abs(reduce(rise, longest, plane)) <= _TIE
    is_noise_free = over_cells(ties if mask is None else ties & ~mask) >= _NOISE_FREE
    return scipy.ndimage.maximum_filter(is_noise_free, 3)


def band_statistics(plane: Array, workers: int | None) -> Array:
    """The energies and the tails of `Cells`, for a plane of whole cells, as (2, bands, cells)."""
    shape, ndim = plane.shape, plane.ndim
    grids, cell, levels = grids_for(shape, SHEARS[ndim]), _cell_shape(shape), levels_for(ndim)
    counts = [side // each for side, each in zip(shape, cell, strict=True)]
    statistics = np.full((2, len(levels), math.prod(counts)), np.nan, SINGLE)
    energies, tails = statistics
    workers = useful_workers(workers, 2 * plane.size)
    spectra = grids.all[0].filtering.spectrum(grids.padded(plane[None]), workers)

    def measure(task: tuple[BandGrid, Array, int]) -> None:
        grid, own_spectra, orbit = task
        own = tuple(slice(side // grid.step) for side in shape)
        small = tuple(side // grid.step for side in cell)
        factors = grid.inverse_variances[grid.design.orbits[orbit].bands[0]][-ndim:]
        white = np.ones(())  # each cell's sum of squares under unit white noise
        for factor, kept, count in zip(factors, own, counts, strict=True):
            white = np.multiply.outer(white, (1 / factor[kept]).reshape(count, -1).sum(axis=1))
        if white.mean() < _EMPTY * math.prod(small):
            return

        def look(band: int, images: Array) -> None:
            depth, height, width = (1, *small)[-3:]
            sums = np.zeros((2, *(1, *counts)[-3:-1], counts[-1] * width), SINGLE)
            add_down_cells(images.reshape(-1, *images.shape[-2:]), depth, height, sums[0], sums[1])
            squares, sizes = np.einsum("kci->kc", sums.reshape(2, -1, width))
            energies[band] = squares / white.ravel()
            tails[band] = sizes**2 / (squares + _TINY) / math.prod(small)

        edit_orbits(grid.filtering, [orbit], look, own_spectra, None, 1)

    by_grid = [(grid, grid.spectra(spectra)) for grid in grids.all]
    run_all(measure, [(grid, s, orbit) for grid, s in by_grid for orbit in grid.orbits], workers)
    # The low-pass, and any band that is empty, are like the others of the nearest level.
    is_held = ~np.isnan(energies[:, 0])
    for band in np.flatnonzero(~is_held):
        distances = np.where(is_held, np.abs(levels - levels[band]), np.inf)
        statistics[:, band] = statistics[:, distances == distances.min()].mean(axis=1)
    return statistics
