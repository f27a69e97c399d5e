"""Planning the windowed DFTs of one scale, for `_kernels.paper.windows`."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from .._fourier import (
    FFTPlan,
    adjoint_of,
    as_plan,
    chirp_tables,
    plan_frft,
    plan_rader,
    short_roots,
)
from .._kernels.paper.frft import Chirps
from .._kernels.paper.windows import Scale, ShortDFTs
from .._runtime.memory.buffers import block_count, lane_count
from .._runtime.types import Array, DType, complex_type
from .tiling import Tiling

_SHORT_WIDTHS = range(4, 66)  # tiles for which plain sums are quicker than chirps


def _support(window: Array) -> range:
    """The indices from the first to the last non-zero value; at least one index."""
    indices = np.flatnonzero(window)
    return range(int(indices[0]), int(indices[-1]) + 1) if len(indices) else range(1)


def plan_scale(tiling: Tiling, j: int, precision: DType) -> tuple[Scale, Scale, int]:
    """The plans of scale j and of its adjoint, and the length of its ring buffer."""
    tiles = [tiling.tiles[j, s] for s in tiling.shears(j)]
    height, window = len(tiles[0].radii), tiling.radial_window(j)
    unitary = window / math.sqrt(height)
    rader = plan_rader(unitary, precision, adjoint=False)
    rows = range(1) if rader.a else _support(window)  # the chirps are not used beside Rader's way
    radial = plan_frft(
        Fraction(-1, height), rows, rows if rader.a else range(height), precision, unitary[rows]
    )

    windows = [tiling.angular_window(j, s) for s in tiling.shears(j)]
    short = all(len(window) in _SHORT_WIDTHS for window in windows)
    supports = [range(len(window)) if short else _support(window) for window in windows]
    n, lanes = tiling.grid.n, lane_count(precision)
    table = [
        (tile.slopes[support.start] + n // 2, len(support), len(tile.slopes), tile.offset)
        for tile, support in zip(tiles, supports, strict=True)
    ]
    slots = max((first + count - 1) // lanes - first // lanes + 1 for first, count, _, _ in table)
    slot_length = block_count(height, precision) * lanes
    panel, lane = np.divmod(np.arange(n + 1, dtype=np.int64), lanes)
    scale = Scale(
        first_row=tiles[0].radii[rows.start],
        height=height,
        rader=rader,
        radial=radial,
        angular=_plan_angular([] if short else windows, precision),
        short=_plan_short(windows if short else [], precision),
        tiles=np.array(table, np.int64),
        ring_index=panel % slots * slot_length + lane,
    )
    adjoint = scale._replace(
        rader=plan_rader(unitary, precision, adjoint=True),
        radial=adjoint_of(scale.radial),
        angular=adjoint_of(scale.angular),
    )
    return scale, adjoint, slots * slot_length


def _plan_angular(windows: list[Array], precision: DType) -> Chirps:
    """Each window followed by its unitary inverse DFT, stacked, with one FFT length for all."""
    pairs = [(window, _support(window)) for window in windows]
    fft = FFTPlan(max((len(window) + len(support) - 1 for window, support in pairs), default=1))

    @cache
    def inverse_dft(width: int, support: range) -> list[Array]:
        return chirp_tables(Fraction(-1, width), support, range(width), fft)

    widest = max((len(window) for window in windows), default=0)
    tables = [np.zeros((len(windows), length), complex) for length in (widest, fft.size, widest)]
    for t, (window, support) in enumerate(pairs):
        before, spectrum, after = inverse_dft(len(window), support)
        windowed = before * window[support] / math.sqrt(len(window))
        for table, row in zip(tables, (windowed, spectrum, after), strict=True):
            table[t, : len(row)] = row
    return as_plan(tables, fft.convolution(precision), precision)


def _plan_short(windows: list[Array], precision: DType) -> ShortDFTs:
    widest = max((len(window) for window in windows), default=0)
    table = np.zeros((len(windows), widest), precision)
    for row, window in zip(table, windows, strict=True):
        row[: len(window)] = window / math.sqrt(len(window))
    by_width = {width: short_roots(width, precision) for width in set(map(len, windows))}
    roots = np.zeros(
        (len(windows), max(map(len, by_width.values()), default=0)), complex_type(precision)
    )
    for row, window in zip(roots, windows, strict=True):
        row[: by_width[len(window)].size] = by_width[len(window)]
    return ShortDFTs(table, roots, np.arange(widest, dtype=np.int64), np.ones(widest, precision))
