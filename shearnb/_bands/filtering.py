"""From a spectrum to the bands of one orbit, and the transpose.

The spectrum is the image's separable real transform: a DCT, or a Hartley transform. Each window is
split into parts that are even or odd along each axis. A part times the spectrum goes back to
pixels by one real transform of the image's own size, and the bands are signed sums of the parts.
Lines on which the windows vanish are skipped until the last pass.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._kernels.bands.envelope import OrbitWindows
from .._kernels.bands.passes import (
    DEPTH,
    IMAGES,
    SLICES,
    Axes,
    PassTask,
    Scratch,
    orbit_to_frequencies,
    orbit_to_pixels,
)
from .._kernels.bands.rows import Planes
from .._kernels.compiling.jit import variant_for
from .._runtime.memory.buffers import aligned_empty, lane_count, scratch
from .._runtime.threads import run_all, split, useful_workers
from .._runtime.types import Array, DType
from .axis_plan import AxisPlan, frequencies
from .design import Design, Orbit
from .window_plan import orbit_windows

_KEPT_BYTES = 2**20  # an envelope up to this size is computed once for a batch
_TASKS_PER_WORKER = 4  # several for each thread, so that they finish together
_BYTES_PER_POINT = 32  # a pass does so little that these count as one point in `useful_workers`
_NONE = (0, 0)  # an empty range

_variants: dict[Hashable, Callable[..., None]] = {}


class Filter(NamedTuple):
    """The plan of one orbit."""

    window: OrbitWindows
    odd: list[Array]  # for each axis, 1 for the parts that are odd along it
    weights: Array  # as `Planes` wants them, where an analytic band is two planes


class Filtering:
    """The plans for one design and precision.

    A *plane* is a real array (batch, *shape), whose images are contiguous or take every other
    number, and do not run backwards through memory. A spectrum belongs to a whole batch.
    """

    def __init__(self, design: Design, precision: DType) -> None:
        self.design, self.precision = design, precision
        by_length = {n: AxisPlan(n, design.borders, precision) for n in set(design.shape)}
        self.axes = [by_length[n] for n in design.shape]
        self.lanes = lane_count(precision)
        self.point_shape = (2, self.lanes)
        self.unused = np.empty((0, 0, 0, *self.point_shape), precision)  # scratch that is not used
        parts = max(len(design.parities(orbit)) for orbit in design.orbits)
        work_length = max(axis.work_length for axis in self.axes)
        self.works_shape = (parts + 1, work_length, *self.point_shape)
        xi = [frequencies(n, design.borders) for n in design.shape]
        self.filters = list(map(self._filter, design.orbits, orbit_windows(design, xi, precision)))
        # With no scales the low-pass has the window 1, and its passes are the plain transform.
        (all_pass,) = orbit_windows(replace(design, shears=()), xi, precision)
        lowpass = self.filters[0]
        self.identity = Filter(all_pass, lowpass.odd, lowpass.weights[:1])

    def _filter(self, orbit: Orbit, window: OrbitWindows) -> Filter:
        mixing = self.design.mixing(orbit)
        if self.design.analytic:
            mixing = np.stack([mixing.real, mixing.imag], axis=1).reshape(-1, mixing.shape[1])
        odd = list(np.array(self.design.parities(orbit), np.int64).T.copy())
        # Signs alternate. With lanes + 1 of them, a register can start at an even or odd column.
        signs = self.axes[-1].signs[odd[-1]][:, np.arange(self.lanes + 1) % 2]
        weights = np.array(mixing[..., None] * signs, self.precision, order="C")
        return Filter(window, odd, weights)

    def zero_spectrum(self, batch: int) -> Array:
        line, *outer, _ = self.design.shape
        shape = (batch, *outer, self.axes[-1].blocks, line, *self.point_shape)
        spectrum = aligned_empty(shape, self.precision)
        spectrum.fill(0)
        return spectrum

    def spectrum(self, plane: Array, workers: int | None) -> Array:
        spectrum = self.zero_spectrum(len(plane))
        self.add_adjoint(self.identity, spectrum, [plane], workers)
        return spectrum

    def apply(
        self, filter_: Filter, spectrum: Array, planes: Sequence[Array], workers: int | None
    ) -> None:
        """Fill the planes of an orbit."""
        _Passes(self, filter_, planes, workers, to_pixels=True).run(spectrum)

    def add_adjoint(
        self, filter_: Filter, spectrum: Array, planes: Sequence[Array], workers: int | None
    ) -> None:
        _Passes(self, filter_, planes, workers, to_pixels=False).run(spectrum)


class _Passes:
    """One orbit's passes in one direction, shared out so that no two threads write to one place."""

    def __init__(
        self,
        plan: Filtering,
        filter_: Filter,
        planes: Sequence[Array],
        workers: int | None,
        *,
        to_pixels: bool,
    ) -> None:
        self.plan, self.filter, self.to_pixels = plan, filter_, to_pixels
        self.axes = [axis.to_pixels if to_pixels else axis.to_frequencies for axis in plan.axes]
        first, itemsize = planes[0], plan.precision.itemsize
        self.workers = useful_workers(workers, first.nbytes * len(planes) // _BYTES_PER_POINT)
        self.parts, self.panels = filter_.weights.shape[1], filter_.window.support.shape[1]
        # NumPy may report any stride for an axis of length 1, and none is then needed.
        step = 1 if first[:1].flags.c_contiguous else 2
        stride = first.strides[0] // itemsize
        self.last_pixel = (math.prod(plan.design.shape) - 1) * step  # of an image, from its first
        self.planes = Planes(
            addresses=np.array([plane.ctypes.data for plane in planes], np.int64),
            size=(len(first) - 1) * stride + self.last_pixel + 1,
            step=step,
            slab=stride,
            height=plan.design.shape[-2],
            weights=filter_.weights,
        )

    def run(self, spectrum: Array) -> None:
        """Images take one stage. Each volume takes two, with its slices in between."""
        plan, shape, window = self.plan, self.plan.design.shape, self.filter.window
        if len(shape) == 2:
            self._slabs(IMAGES, spectrum, self.planes, plan.unused[None], len(spectrum))
            return
        top, rows = window.box[0], len(window.support)
        slices_shape = (self.parts, shape[0], self.panels, rows + 1, *plan.point_shape)
        slices = scratch("slices", slices_shape, plan.precision)
        addresses, stride = np.asarray(self.planes.addresses), self.planes.slab
        slab = math.prod(shape[1:]) * self.planes.step
        one = self.planes._replace(size=self.last_pixel + 1, slab=slab)
        outer = top, top + rows
        tasks = [PassTask(DEPTH, some, outer, _NONE) for some in self._pieces(self.panels)]
        for index, volume in enumerate(spectrum):
            planes = one._replace(addresses=addresses + index * stride * plan.precision.itemsize)
            depth = partial(self._call, volume, planes, slices, plan.unused)
            if self.to_pixels:
                run_all(depth, tasks, self.workers)
            self._slabs(SLICES, volume, planes, slices, shape[0])
            if not self.to_pixels:
                run_all(depth, tasks, self.workers)

    def _pieces(self, count: int) -> list[tuple[int, int]]:
        return split(count, _TASKS_PER_WORKER * self.workers if self.workers > 1 else 1)

    def _slabs(
        self, stage: int, spectrum: Array, planes: Planes, slices: Array, count: int
    ) -> None:
        """The passes along the columns and the rows."""
        plan, panels, n_blocks = self.plan, self.panels, self.plan.axes[-2].blocks
        frequencies_held = panels * 2 * plan.lanes + 1  # with the spare point
        shape = (self.parts, n_blocks, frequencies_held, *plan.point_shape)
        call = partial(self._call, spectrum, planes, slices)

        def both(slabs: tuple[int, int]) -> None:
            task = PassTask(stage, slabs, (0, panels), (0, n_blocks))
            call(scratch("blocks", shape, plan.precision), task)

        if self.workers == 1:
            both((0, count))
        elif count >= self.workers:
            run_all(both, self._pieces(count), self.workers)
        else:  # the threads share each slab
            shared = partial(call, scratch("blocks", shape, plan.precision))
            of_panels, of_blocks = split(panels, self.workers), split(n_blocks, self.workers)
            for slab in split(count, count):  # one at a time
                columns = [PassTask(stage, slab, some, _NONE) for some in of_panels]
                rows = [PassTask(stage, slab, _NONE, some) for some in of_blocks]
                for tasks in (columns, rows) if self.to_pixels else (rows, columns):
                    run_all(shared, tasks, self.workers)

    def _call(
        self, spectrum: Array, planes: Planes, slices: Array, blocks: Array, task: PassTask
    ) -> None:
        plan, precision, lanes = self.plan, self.plan.precision, self.plan.lanes
        line, width = (plan.design.shape[0], *plan.point_shape), plan.design.shape[-1]
        is_batch = task.stage == IMAGES and task.outer[1] - task.outer[0] > 1
        keep = is_batch and self.panels * math.prod(line) * precision.itemsize <= _KEPT_BYTES
        buffers = len(planes.addresses) if planes.step > 1 or width < lanes else 0
        memory = Scratch(
            slices,
            blocks,
            scratch("works", plan.works_shape, precision),
            scratch("envelopes", (self.panels if keep else 1, *line), precision),
            scratch("rows", (buffers, 2 * lanes, max(width, lanes)), precision),
        )
        down, odd = 0 if task.stage == DEPTH else -2, self.filter.odd
        axes = Axes(self.axes[down], self.axes[-1], odd[down], odd[-1])
        arguments = task, spectrum, self.filter.window, axes, planes, memory
        # Numba takes longer to look at all these types than a small image takes. The plan makes
        # every argument but the spectrum, whose flags stand for its layout and writability.
        kind = self.to_pixels, precision, spectrum.dtype, spectrum.ndim, spectrum.flags.num
        if kind not in _variants:
            run = orbit_to_pixels if self.to_pixels else orbit_to_frequencies
            _variants[kind] = variant_for(run, *arguments)
        _variants[kind](*arguments)
