"""The windowing W and its adjoint, between halves and one buffer of coefficients.

The buffer holds the low-pass, then the tiles of each half's cone by scale and shear.
"""

import math
import operator
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.fft

from .._kernels.paper.windows import ScaleDFTs, analyse, synthesise
from .._runtime.checks import quiet_arithmetic
from .._runtime.memory.buffers import scratch, work_panel
from .._runtime.threads import run_all, split, useful_workers
from .._runtime.types import Array, DType
from .scale_plan import plan_scale
from .tiling import Tiling


class Windowing:
    """The plans of W for one tiling and precision."""

    @quiet_arithmetic
    def __init__(self, tiling: Tiling, precision: DType) -> None:
        self.tiling, self.precision = tiling, precision
        self.lowpass_window = tiling.lowpass_window()[:, None].astype(precision)
        # The finest scale takes longest, so the threads start with it.
        self.scales = [plan_scale(tiling, j, precision) for j in reversed(tiling.scales)]
        self.ring_length = max(scale.ring_length for scale in self.scales)
        self.work_length = max(scale.work_length for scale in self.scales)

    def analyse(self, halves: Array, data: Array, workers: int | None) -> None:
        """Fill `data`, a row for each image, with W grid."""
        tiling, reals = self.tiling, data.view(self.precision)
        # Where the cone of each half starts, counted in reals over all the images.
        in_a_row = np.arange(2 * tiling.lowpass_size, reals.shape[1], 2 * tiling.cone_size)
        starts = np.add.outer(np.arange(0, reals.size, reals.shape[1]), in_a_row).ravel()
        workers = useful_workers(workers, len(halves) * tiling.grid.half_size)

        def fill_tiles(some: slice, scale: ScaleDFTs, tiles: tuple[int, int]) -> None:
            analyse(halves[some], scale, tiles, reals.reshape(-1), starts[some], *self._scratch())

        @quiet_arithmetic
        def fill_lowpass() -> None:
            centres = tiling.grid.centres(halves, len(data), tiling.lowpass_radius)
            lowpass = scipy.fft.ifft2(centres * self.lowpass_window, norm="ortho")
            data[:, : tiling.lowpass_size] = lowpass.reshape(len(data), -1)

        tasks: list[Callable[[], None]] = [
            partial(fill_tiles, slice(*some), scale.forward, tiles)
            for scale in self.scales
            for tiles in split(len(scale.forward.tiles), _tasks_per_half(workers, len(halves)))
            for some in split(len(halves), 1 if workers == 1 else len(halves))
        ]
        run_all(operator.call, [*tasks, fill_lowpass], workers)

    @quiet_arithmetic
    def synthesise(self, data: Array, workers: int | None) -> Array:
        """The halves of W* data, in scratch memory."""
        tiling = self.tiling
        cones = data[tiling.lowpass_size :].view(self.precision).reshape(-1, 2 * tiling.cone_size)
        lowpass = data[: tiling.lowpass_size].reshape(tiling.lowpass_shape)
        centre = scipy.fft.fft2(lowpass, norm="ortho") * self.lowpass_window
        halves = tiling.grid.split(centre, self.precision, workers=1, real=len(cones) == 2)
        workers = useful_workers(workers, len(halves) * tiling.grid.half_size)

        # Scales overlap, so a thread owns a range of columns and adds every scale to it.
        def fill(task: tuple[int, tuple[int, int]]) -> None:
            h, owned = task
            halves[h, slice(*owned), tiling.lowpass_radius + 1 :] = 0
            ring, work = self._scratch()
            for scale in self.scales:
                own_ring = ring[: scale.ring_length]
                synthesise(halves[h], scale.adjoint, owned, cones[h], own_ring, work)

        ranges = split(halves.shape[1], _tasks_per_half(workers, len(halves)))
        run_all(fill, [(h, owned) for h in range(len(halves)) for owned in ranges], workers)
        return halves

    def _scratch(self) -> tuple[Array, Array]:
        work = work_panel(self.work_length, self.precision)
        return scratch("ring", (self.ring_length, *work.shape[1:]), self.precision), work


def _tasks_per_half(workers: int, n_halves: int) -> int:
    """Into how many tasks to cut each half, so that all workers get equally many.

    It is the least such number, since the columns at a cut are transformed twice.
    """
    return workers // math.gcd(workers, n_halves)
