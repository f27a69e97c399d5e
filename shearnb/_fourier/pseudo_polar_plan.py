"""The fast pseudo-polar Fourier transform P and its adjoint, between images and halves.

In the first sector, with α = 2 / (R m₀),

    (P I)(k, ℓ) = Σᵤ exp(+2πi · α (2k/N) · u ℓ) Σᵥ exp(−2πi · α · v k) I(u, v):

one frFT down every column, then one along every row k. The second sector is the first one of the
transposed image, and the rows k ≤ 0 are the conjugated rows k ≥ 0 of the conjugated image.
"""

from fractions import Fraction

import numpy as np

from .._kernels.paper.frft import Chirps, transform_columns, transform_rows
from .._runtime.memory.buffers import (
    block_count,
    lane_count,
    pack,
    rows_as_lanes,
    scratch,
    unpack,
    work_panel,
)
from .._runtime.memory.cache import cached
from .._runtime.threads import run_all, split, useful_workers
from .._runtime.types import Array, DType, complex_type
from .chirps import plan_frft, plan_row_frfts
from .grid import Grid

_PIECES_PER_WORKER = 4  # lets a free thread take over from a delayed one


def plan_bytes(grid: Grid, precision: DType) -> int:
    """About how much memory a `PPFTPlan` takes: each row's complex spectrum, and the chirps."""
    return 3 * grid.half_size * precision.itemsize


def as_gains(factors: Array, precision: DType) -> Array:
    """The *gains* of `PPFTPlan`: a real factor for each grid point, such as √w, by lanes.

    `factors` is a grid array or, if it has every symmetry, its quadrant k ≥ 0, ℓ ≥ 0.
    """
    if factors.ndim == 2:
        return rows_as_lanes(factors, precision)[None]
    centre = factors.shape[1] // 2
    halves = [*factors[:, centre:], *factors[:, centre::-1]]
    return np.stack([rows_as_lanes(half, precision) for half in halves])


class PPFTPlan:
    """The chirps of P for one grid, m₀ and precision."""

    def __init__(self, grid: Grid, m0: Fraction, precision: DType) -> None:
        self.grid, self.m0, self.precision = grid, m0, precision
        n, alpha = grid.n, 2 / (grid.oversampling * m0)
        pixels, radii = range(-n // 2, n // 2), range(grid.k_max + 1)
        self.columns = plan_frft(alpha, pixels, radii, precision)
        self.rows = plan_row_frfts(-2 * alpha / n, len(radii), n, precision)
        # The adjoint runs as conj(Pᵀ conj(grid)), because Pᵀ can use the same row chirps.
        self.columns_transposed = plan_frft(alpha, radii, pixels, precision)
        self.columns_transposed.before[0] /= 2  # two halves share the row k = 0
        self.unit_gains = np.ones((1, 1, n + 1, lane_count(precision)), precision)
        self.signs = np.array([1, 1, -1, -1], precision)  # −1 conjugates the halves k ≤ 0
        self.nbytes = self.rows.block_chirps.nbytes + self.rows.spectra.nbytes

    def forward(self, image: Array, gains: Array | None, workers: int | None) -> Array:
        """The halves of gains · P image, in scratch memory. A stack's images follow each other."""
        real = image.dtype.kind == "f"
        images, per_image = image.reshape(-1, *image.shape[-2:]), 2 if real else 4
        halves = self.grid.new_halves(self.precision, real=real, images=len(images))
        workers = useful_workers(workers, len(halves) * self.grid.half_size)

        def down_columns(task: tuple[int, slice, slice]) -> None:
            h, panels, columns = task
            square = images[h // per_image].T if h % 2 else images[h // per_image]
            pack(square[:, columns], halves[h, panels], conjugate=h % per_image >= 2)
            self._columns(halves[h, panels], self.columns)

        run_all(down_columns, self._column_tasks(halves, workers), workers)
        halves[:, block_count(self.grid.n, self.precision) :] = 0
        self._rows(halves, gains, self.signs[:per_image], workers, transposed=False)
        return halves

    def adjoint(self, halves: Array, gains: Array | None, workers: int | None) -> Array:
        """P* (gains · grid), which is real if there are two halves. Overwrites the halves."""
        n, real = self.grid.n, len(halves) == 2
        workers = useful_workers(workers, len(halves) * self.grid.half_size)
        halves[:, :, self.grid.k_max + 1 :] = 0
        # The conjugations of conj(Pᵀ conj(grid)) cancel for k ≤ 0, and are left for k ≥ 0.
        self._rows(halves, gains, -self.signs, workers, transposed=True)
        dtype = self.precision if real else complex_type(self.precision)
        terms = np.empty((len(halves), n, n), dtype)

        def up_columns(task: tuple[int, slice, slice]) -> None:
            h, panels, columns = task
            self._columns(halves[h, panels], self.columns_transposed)
            target = (terms[h].T if h % 2 else terms[h])[:, columns]
            unpack(halves[h, panels], target, conjugate=h < 2)

        run_all(up_columns, self._column_tasks(halves, workers), workers)
        image = terms.sum(axis=0)
        if real:
            image *= 2  # the missing halves add the conjugate
        return image

    def _column_tasks(self, halves: Array, workers: int) -> list[tuple[int, slice, slice]]:
        """Each task's half, its panels, and the columns of the image that those hold."""
        lanes = lane_count(self.precision)
        # Each half is one piece for a lone worker, and otherwise about two for each worker.
        pieces = split(block_count(self.grid.n, self.precision), 2 * workers - 1)
        return [
            (h, slice(start, stop), slice(start * lanes, stop * lanes))
            for h in range(len(halves))
            for start, stop in pieces
        ]

    def _columns(self, panels: Array, chirps: Chirps) -> None:
        transform_columns(panels, chirps, work_panel(chirps.schedule.size, self.precision))

    def _rows(
        self, halves: Array, gains: Array | None, signs: Array, workers: int, *, transposed: bool
    ) -> None:
        factors = self.unit_gains if gains is None else gains

        def along_rows(blocks: tuple[int, int]) -> None:
            work = work_panel(self.rows.schedule.size, self.precision)
            chirp = scratch("chirp", self.rows.lane_chirps.shape, self.precision)
            transform_rows(halves, self.rows, factors, signs, transposed, blocks, chirp, work)

        pieces = 1 if workers == 1 else _PIECES_PER_WORKER * workers
        run_all(along_rows, split(len(self.rows.spectra), pieces), workers)


ppft_plan = cached(PPFTPlan)
