"""The windowing W and its adjoint, between halves and one buffer of coefficients.

The buffer holds the low-pass, then the tiles of each half's cone by scale and shear.
"""

import math
import operator
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.fft

from .._kernels.paper.windows import Scale, analyse, synthesise
from .._runtime.checks import quiet_arithmetic
from .._runtime.memory.buffers import scratch, work_panel
from .._runtime.threads import run_all, split, useful_workers
from .._runtime.types import Array, DType
from .scale_plan import plan_scale
from .tiling import Tiling


class Windowing:
    """The plans of W for one tiling and precision."""

    def __init__(self, tiling: Tiling, precision: DType) -> None:
        self.tiling, self.precision = tiling, precision
        self.lowpass_window = tiling.lowpass_window()[:, None].astype(precision)
        planned = [plan_scale(tiling, j, precision) for j in reversed(tiling.scales)]
        self.scales, self.adjoint_scales, self.ring_lengths = zip(*planned, strict=True)
        work_length = max(
            max(
                s.radial.schedule.size,
                2 * s.height + 4 * s.rader.a + 32 if s.rader.a else 0,
                s.angular.schedule.size,
                2 * len(s.short.ones) + 4,
            )
            for s in self.scales
        )
        self.scratch_lengths = max(self.ring_lengths), work_length

    def analyse(self, halves: Array, data: Array, workers: int | None) -> None:
        """Fill `data`, a row for each image, with W grid."""
        tiling, reals = self.tiling, data.view(self.precision)
        # Where the cone of each half starts in all the data.
        cones = np.arange(2 * tiling.lowpass_size, reals.shape[1], 2 * tiling.cone_size)
        starts = np.add.outer(np.arange(0, reals.size, reals.shape[1]), cones).ravel()
        workers = useful_workers(workers, len(halves) * tiling.grid.half_size)

        def fill_tiles(some: slice, scale: Scale, tiles: tuple[int, int]) -> None:
            analyse(halves[some], scale, tiles, reals.reshape(-1), starts[some], *self._scratch())

        @quiet_arithmetic
        def fill_lowpass() -> None:
            centres = tiling.grid.centres(halves, len(data), tiling.lowpass_radius)
            lowpass = scipy.fft.ifft2(centres * self.lowpass_window, norm="ortho")
            data[:, : tiling.lowpass_size] = lowpass.reshape(len(data), -1)

        tasks: list[Callable[[], None]] = [
            partial(fill_tiles, slice(*some), scale, tiles)
            for scale in self.scales
            for tiles in split(len(scale.tiles), _parts(workers, len(halves)))
            for some in split(len(halves), 1 if workers == 1 else len(halves))
        ]
        run_all(operator.call, [*tasks, fill_lowpass], workers)

    @quiet_arithmetic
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
            ring, work = self._scratch()
            for scale, length in zip(self.adjoint_scales, self.ring_lengths, strict=True):
                synthesise(halves[h], scale, owned, cones[h], ring[:length], work)

        ranges = split(halves.shape[1], _parts(workers, len(halves)))
        run_all(fill, [(h, owned) for h in range(len(halves)) for owned in ranges], workers)
        return halves

    def _cones(self, data: Array) -> Array:
        tiles = data[self.tiling.lowpass_size :]
        return tiles.view(self.precision).reshape(-1, 2 * self.tiling.cone_size)

    def _scratch(self) -> tuple[Array, Array]:
        ring_length, work_length = self.scratch_lengths
        work = work_panel(work_length, self.precision)
        return scratch("ring", (ring_length, *work.shape[1:]), self.precision), work


def _parts(workers: int, n_halves: int) -> int:
    """The fewest parts of each half that share out evenly; each cut repeats a tile's work."""
    return workers // math.gcd(workers, n_halves)
