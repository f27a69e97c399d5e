"""The windowing W and its adjoint, between halves and one buffer of coefficients.

The buffer holds the low-pass, then the tiles of each half's cone by scale and shear.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import scipy.fft

from ._buffers import block_count, lane_count, scratch, work_panel
from ._chirps import adjoint_of, as_plan, chirp_tables, plan_frft
from ._fft_plan import FFTPlan
from ._kernels.frft import Chirps
from ._kernels.windows import Scale, analyse, synthesise
from ._threads import run_all, split, useful_workers
from ._tiling import Tiling
from ._types import Array, DType


class Windowing:
    """The plans of W for one tiling and precision."""

    def __init__(self, tiling: Tiling, precision: DType) -> None:
        self.tiling, self.precision = tiling, precision
        self.lowpass_window = tiling.lowpass_window()[:, None].astype(precision)
        planned = [_plan_scale(tiling, j, precision) for j in reversed(tiling.scales)]
        self.scales = [scale for scale, _ in planned]
        self.adjoint_scales = [
            scale._replace(radial=adjoint_of(scale.radial), angular=adjoint_of(scale.angular))
            for scale in self.scales
        ]
        self.ring_lengths = [length for _, length in planned]
        self.work_length = max(
            chirps.schedule.size
            for scale in self.scales
            for chirps in (scale.radial, scale.angular)
        )

    def analyse(self, halves: Array, data: Array, workers: int | None) -> None:
        """Fill `data` with W grid."""
        tiling = self.tiling
        centre = tiling.grid.join(halves, tiling.lowpass_radius) * self.lowpass_window
        data[: tiling.lowpass_size] = scipy.fft.ifft2(centre, norm="ortho").ravel()
        cones = self._cones(data)
        workers = useful_workers(workers, len(halves) * tiling.grid.half_size)

        def fill(task: tuple[int, int, tuple[int, int]]) -> None:
            h, i, tiles = task
            analyse(halves[h], self.scales[i], tiles, cones[h], *self._scratch(i))

        tasks = [
            (h, i, tiles)
            for i, scale in enumerate(self.scales)
            for tiles in split(len(scale.tiles), _parts(workers, len(halves)))
            for h in range(len(halves))
        ]
        run_all(fill, tasks, workers)

    def synthesise(self, data: Array, workers: int | None) -> Array:
        """The halves of W* data, in scratch memory."""
        tiling, cones = self.tiling, self._cones(data)
        halves = tiling.grid.new_halves(self.precision, real=len(cones) == 2)
        lowpass = data[: tiling.lowpass_size].reshape(tiling.lowpass_shape)
        tiling.grid.split_into(scipy.fft.fft2(lowpass, norm="ortho") * self.lowpass_window, halves)
        workers = useful_workers(workers, len(halves) * tiling.grid.half_size)

        # Scales overlap, so a thread owns a range of columns and adds every scale to it.
        def fill(task: tuple[int, tuple[int, int]]) -> None:
            h, owned = task
            halves[h, slice(*owned), tiling.lowpass_radius + 1 :] = 0
            for i, scale in enumerate(self.adjoint_scales):
                synthesise(halves[h], scale, owned, cones[h], *self._scratch(i))

        ranges = split(halves.shape[1], _parts(workers, len(halves)))
        run_all(fill, [(h, owned) for h in range(len(halves)) for owned in ranges], workers)
        return halves

    def _cones(self, data: Array) -> Array:
        tiles = data[self.tiling.lowpass_size :]
        return tiles.view(self.precision).reshape(-1, 2 * self.tiling.cone_size)

    def _scratch(self, i: int) -> tuple[Array, Array]:
        work = work_panel(self.work_length, self.precision)
        return scratch("ring", (self.ring_lengths[i], *work.shape[1:]), self.precision), work


def _parts(workers: int, n_halves: int) -> int:
    """The fewest parts of each half that share out evenly; each cut repeats a tile's work."""
    return workers // math.gcd(workers, n_halves)


def _support(window: Array) -> range:
    """The indices from the first to the last non-zero value; at least one index."""
    indices = np.flatnonzero(window)
    return range(int(indices[0]), int(indices[-1]) + 1) if len(indices) else range(1)


def _plan_scale(tiling: Tiling, j: int, precision: DType) -> tuple[Scale, int]:
    """The plan of scale j, and the length of its ring buffer."""
    tiles = [tiling.tiles[j, s] for s in tiling.shears(j)]
    height, window = len(tiles[0].radii), tiling.radial_window(j)
    rows = _support(window)
    unitary = window[rows] / math.sqrt(height)
    radial = plan_frft(Fraction(-1, height), rows, range(height), precision, unitary)

    windows = [tiling.angular_window(j, s) for s in tiling.shears(j)]
    supports = [_support(window) for window in windows]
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
        angular=_plan_angular(windows, supports, precision),
        tiles=np.array(table, np.int64),
        ring_index=panel % slots * slot_length + lane,
    )
    return scale, slots * slot_length


def _plan_angular(windows: list[Array], supports: list[range], precision: DType) -> Chirps:
    """Each window followed by its unitary inverse DFT, stacked, with one FFT length for all."""
    pairs = list(zip(windows, supports, strict=True))
    fft = FFTPlan(max(len(window) + len(support) - 1 for window, support in pairs))

    @cache
    def inverse_dft(width: int, support: range) -> list[Array]:
        return chirp_tables(Fraction(-1, width), support, range(width), fft)

    widest = max(len(window) for window in windows)
    tables = [np.zeros((len(windows), length), complex) for length in (widest, fft.size, widest)]
    for t, (window, support) in enumerate(pairs):
        before, spectrum, after = inverse_dft(len(window), support)
        windowed = before * window[support] / math.sqrt(len(window))
        for table, row in zip(tables, (windowed, spectrum, after), strict=True):
            table[t, : len(row)] = row
    return as_plan(tables, fft.convolution(precision), precision)
