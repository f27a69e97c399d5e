"""Planning the windowed DFTs of one scale, for `_kernels.paper.windows`."""

import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from .._fourier import (
    FFTPlan,
    adjoint_of,
    chirp_tables,
    plan_frft,
    plan_rader,
    short_roots,
    suits_rader,
)
from .._kernels.fft.short_dft import short_work_length
from .._kernels.paper.frft import Chirps
from .._kernels.paper.windows import ScaleDFTs, ShortDFTs
from .._runtime.memory.buffers import block_count, lane_count
from .._runtime.types import Array, DType, complex_type
from .tiling import Tiling

_SHORT_WIDTHS = range(4, 66)  # tiles for which plain sums are quicker than chirps


class ScalePlan(NamedTuple):
    """Both directions of one scale, and the points of scratch that they need."""

    forward: ScaleDFTs
    adjoint: ScaleDFTs
    ring_length: int
    work_length: int


def _support(window: Array) -> range:
    """The indices from the first to the last non-zero value; at least one index."""
    indices = np.flatnonzero(window)
    return range(int(indices[0]), int(indices[-1]) + 1) if len(indices) else range(1)


def plan_scale(tiling: Tiling, j: int, precision: DType) -> ScalePlan:
    tiles = [tiling.tiles[j, s] for s in tiling.shears(j)]
    height = len(tiles[0].radii)
    window, by_rader = tiling.radial_window(j) / math.sqrt(height), suits_rader(height)
    rader = plan_rader(window, precision, adjoint=False)
    # Numba wants a plan of each type, so the unused chirps get a single point.
    rows, outputs = (range(1), range(1)) if by_rader else (_support(window), range(height))
    radial = plan_frft(Fraction(-1, height), rows, outputs, precision, window[rows])

    windows = [tiling.angular_window(j, s) for s in tiling.shears(j)]
    by_sums = all(len(each) in _SHORT_WIDTHS for each in windows)
    short = _plan_short(windows if by_sums else [], precision)
    angular = _plan_angular([] if by_sums else windows, precision)
    supports = [range(len(each)) if by_sums else _support(each) for each in windows]
    n, lanes = tiling.grid.n, lane_count(precision)
    table = [
        (tile.slopes[support.start] + n // 2, len(support), len(tile.slopes), tile.offset)
        for tile, support in zip(tiles, supports, strict=True)
    ]
    # The ring has a slot for each panel that one tile can touch.
    slots = max((first + count - 1) // lanes - first // lanes + 1 for first, count, _, _ in table)
    slot_length = block_count(height, precision) * lanes
    panel, lane = np.divmod(np.arange(n + 1, dtype=np.int64), lanes)
    forward = ScaleDFTs(
        first_row=tiles[0].radii[rows.start],
        height=height,
        by_rader=by_rader,
        rader=rader,
        radial=radial,
        by_sums=by_sums,
        short=short,
        angular=angular,
        tiles=np.array(table, np.int64),
        ring_index=(panel % slots) * slot_length + lane,  # panels take the slots in turn
    )
    adjoint = forward._replace(
        rader=plan_rader(window, precision, adjoint=True),
        radial=adjoint_of(radial),
        angular=adjoint_of(angular),
    )
    # In the adjoint, Rader's method keeps its input of `height` points behind its own work.
    radial_work = rader.work_length + height if by_rader else radial.schedule.size
    angular_work = short_work_length(max(map(len, windows))) if by_sums else angular.schedule.size
    return ScalePlan(forward, adjoint, slots * slot_length, max(radial_work, angular_work))


def _plan_angular(windows: list[Array], precision: DType) -> Chirps:
    """Each window followed by its unitary inverse DFT, stacked, with one FFT length for all."""
    pairs = [(window, _support(window)) for window in windows]
    fft = FFTPlan(max((len(window) + len(support) - 1 for window, support in pairs), default=1))

    @cache
    def inverse_dft(width: int, support: range) -> list[Array]:
        return chirp_tables(Fraction(-1, width), support, range(width), fft)

    befores, spectra, afters = [], [], []
    for window, support in pairs:
        before, spectrum, after = inverse_dft(len(window), support)
        befores.append(before * window[support] / math.sqrt(len(window)))
        spectra.append(spectrum)
        afters.append(after)
    tables = [_stacked(rows, complex_type(precision)) for rows in (befores, spectra, afters)]
    return Chirps._make([*tables, fft.convolution(precision)])


def _plan_short(windows: list[Array], precision: DType) -> ShortDFTs:
    table = _stacked([window / math.sqrt(len(window)) for window in windows], precision)
    by_width = {width: short_roots(width, precision) for width in set(map(len, windows))}
    roots = _stacked([by_width[len(window)] for window in windows], complex_type(precision))
    widest = table.shape[1]
    return ShortDFTs(table, roots, np.arange(widest, dtype=np.int64), np.ones(widest, precision))


def _stacked(rows: list[Array], dtype: DType) -> Array:
    """The rows in one table, padded with zeros."""
    table = np.zeros((len(rows), max(map(len, rows), default=0)), dtype)
    for padded, row in zip(table, rows, strict=True):
        padded[: len(row)] = row
    return table
