"""Planning the windowed DFTs of one scale, for `_kernels.windows`."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

from .._fourier import FFTPlan, as_plan, chirp_tables, plan_frft
from .._kernels.frft import Chirps
from .._kernels.short_dft import PAIRS_AT_ONCE
from .._kernels.windows import Scale, ShortDFTs
from .._runtime.buffers import block_count, lane_count
from .._runtime.types import Array, DType, complex_type
from .tiling import Tiling

_SHORT_WIDTHS = range(4, 66)  # tiles for which plain sums are quicker than chirps


def _support(window: Array) -> range:
    """The indices from the first to the last non-zero value; at least one index."""
    indices = np.flatnonzero(window)
    return range(int(indices[0]), int(indices[-1]) + 1) if len(indices) else range(1)


def plan_scale(tiling: Tiling, j: int, precision: DType) -> tuple[Scale, int]:
    """The plan of scale j, and the length of its ring buffer."""
    tiles = [tiling.tiles[j, s] for s in tiling.shears(j)]
    height, window = len(tiles[0].radii), tiling.radial_window(j)
    rows = _support(window)
    unitary = window[rows] / math.sqrt(height)
    radial = plan_frft(Fraction(-1, height), rows, range(height), precision, unitary)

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
        radial=radial,
        angular=_plan_angular([] if short else windows, precision),
        short=_plan_short(windows if short else [], precision),
        tiles=np.array(table, np.int64),
        ring_index=panel % slots * slot_length + lane,
    )
    return scale, slots * slot_length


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
    r = np.arange(1, widest // 2 + 1)
    q = np.arange(1, len(r) + 1 + -len(r) % PAIRS_AT_ONCE).reshape(-1, 1, PAIRS_AT_ONCE)
    widths, which = np.unique(np.array([len(w) for w in windows], int), return_inverse=True)
    widths = widths.reshape(-1, 1, 1, 1)
    roots = np.exp(2j * np.pi * (q * r[:, None] % widths) / widths).astype(complex_type(precision))
    return ShortDFTs(
        table, roots[which], np.arange(widest, dtype=np.int64), np.ones(widest, precision)
    )
