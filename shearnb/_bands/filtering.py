"""From a spectrum to the bands of one orbit, and the transpose.

The spectrum is the image's separable real transform: a DCT, or a Hartley transform. Each window is
split into parts that are even or odd along each axis. A part times the spectrum goes back to
pixels by one real transform of the image's own size, and the bands are signed sums of the parts.
Lines on which the windows vanish are skipped until the last pass.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._kernels.bands import lines as band_lines
from .._kernels.bands import rows as band_rows
from .._kernels.bands.envelope import Window
from .._kernels.bands.lines import IMAGE_COLUMNS, VOLUME_COLUMNS, VOLUME_DEPTH
from .._kernels.bands.rows import Planes
from .._runtime.buffers import aligned_empty, scratch
from .._runtime.threads import run_all, split, useful_workers
from .._runtime.types import Array, DType
from .axis_plan import AxisPlan, frequencies, panel_width
from .design import Design, Orbit
from .window_plan import WindowPlans

_BYTES_AT_ONCE = 2**19  # of slabs between two passes, which stay in cache


class Filter(NamedTuple):
    """An orbit, planned."""

    window: Window
    odd: Array  # (axes, parts)
    mixing: Array  # (planes, parts), where an analytic band is two planes


class Filtering:
    """The plans for one design and precision.

    A *plane* is a real array (batch, *shape), whose images are contiguous or take every other
    number. A spectrum belongs to a whole batch.
    """

    def __init__(self, design: Design, precision: DType) -> None:
        self.design, self.precision = design, precision
        by_length = {n: AxisPlan(n, design.borders, precision) for n in set(design.shape)}
        self.axes = [by_length[n] for n in design.shape]
        self.point = (2, panel_width(precision) // 2)
        self.work_length = max(axis.work_length for axis in self.axes)
        windows = WindowPlans(
            design, [frequencies(n, design.borders) for n in design.shape], precision
        )
        self.filters = [self._filter(orbit, windows.window(orbit)) for orbit in design.orbits]
        lowpass = self.filters[0]
        whole = windows.window(design.orbits[0], everywhere=True)
        self.identity = Filter(whole, lowpass.odd, lowpass.mixing[:1])

    def _filter(self, orbit: Orbit, window: Window) -> Filter:
        mixing = self.design.mixing(orbit)
        if self.design.analytic:
            mixing = np.stack([mixing.real, mixing.imag], axis=1).reshape(-1, mixing.shape[1])
        odd = np.array(self.design.parities(orbit), np.int64).T.copy()
        return Filter(window, odd, np.array(mixing, self.precision))

    def zero_spectrum(self, batch: int) -> Array:
        line, *outer, _ = self.design.shape
        shape = (batch, *outer, self.axes[-1].blocks, line, *self.point)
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
        # A pass does so little to each pixel that threads pay only from about 3 MB of bands on.
        self.workers = useful_workers(workers, planes[0].nbytes * len(planes) // 32)
        self.parts, self.panels = filter_.odd.shape[1], filter_.window.support.shape[1]
        self.addresses = np.array([plane.ctypes.data for plane in planes], np.int64)
        # NumPy may report any stride for an axis of length 1, and none is then needed.
        self.step = 1 if planes[0][:1].flags.c_contiguous else 2
        self.batch_stride = planes[0].strides[0]
        low, high = np.lib.array_utils.byte_bounds(planes[0])
        self.extent = high - low
        self.unused = np.empty((0, 0, 0, 0, *plan.point), plan.precision)

    def run(self, spectrum: Array) -> None:
        shape, window = self.plan.design.shape, self.filter.window
        if len(shape) == 2:
            stride = self.batch_stride // self.plan.precision.itemsize
            self._slabs(IMAGE_COLUMNS, spectrum, self.unused, len(spectrum), 0, stride)
            return
        top, rows = window.box[0], len(window.support)
        slices_shape = (self.parts, shape[0], self.panels, rows + 1, *self.plan.point)
        slices, stride = scratch("slices", slices_shape, self.plan.precision), shape[1] * shape[2]
        for index, volume in enumerate(spectrum):

            def depth(p: int, volume: Array = volume) -> None:
                self._lines(
                    VOLUME_DEPTH, volume, (top, top + rows), slices, self.unused, (p, p + 1)
                )

            if self.to_pixels:
                run_all(depth, range(self.panels), self.workers)
            offset = index * self.batch_stride
            self._slabs(VOLUME_COLUMNS, volume, slices, shape[0], offset, stride * self.step)
            if not self.to_pixels:
                run_all(depth, range(self.panels), self.workers)

    def _slabs(
        self, stage: int, spectrum: Array, slices: Array, count: int, offset: int, stride: int
    ) -> None:
        """The passes along the columns and the rows, a few slabs at a time."""
        plan, (height, n_blocks) = self.plan, (self.axes[-2].length, self.axes[-2].blocks)
        mixing = self.filter.mixing if self.to_pixels else self.filter.mixing.T.copy()
        size = (self.extent - offset) // plan.precision.itemsize
        planes = Planes(self.addresses + offset, size, self.step, stride, height, mixing)
        shape = (self.parts, n_blocks, self.panels * math.prod(plan.point) + 1, *plan.point)
        at_once = max(_BYTES_AT_ONCE // (math.prod(shape) * plan.precision.itemsize), 1)
        few = count < self.workers  # then the threads share each slab

        def both(slabs: tuple[int, int]) -> None:
            blocks = scratch("blocks", (slabs[1] - slabs[0], *shape), plan.precision)
            columns = partial(self._lines, stage, spectrum, slabs, slices, blocks)
            rows = partial(self._rows, blocks, slabs[0], planes)
            passes = [(columns, self.panels), (rows, n_blocks)]
            for function, length in passes if self.to_pixels else reversed(passes):
                if few:
                    run_all(function, split(length, self.workers), self.workers)
                else:
                    function((0, length))

        pieces = split(count, max(-(-count // at_once), self.workers))
        run_all(both, pieces, 1 if few else self.workers)

    def _lines(
        self,
        stage: int,
        spectrum: Array,
        outer: tuple[int, int],
        slices: Array,
        blocks: Array,
        panels: tuple[int, int],
    ) -> None:
        run = band_lines.lines_to_pixels if self.to_pixels else band_lines.lines_to_frequencies
        axis = 0 if stage == VOLUME_DEPTH else -2
        window, odd, works = self.filter.window, self.filter.odd[axis], self._works(3)
        run(stage, spectrum, window, self.axes[axis], odd, outer, panels, slices, blocks, works)

    def _rows(self, blocks: Array, slab: int, planes: Planes, span: tuple[int, int]) -> None:
        run = band_rows.rows_to_pixels if self.to_pixels else band_rows.rows_to_frequencies
        axis, (_, lanes) = self.axes[-1], self.plan.point
        shape = (len(planes.addresses), 2 * lanes, max(axis.length, lanes))
        buffers = scratch("rows", shape, self.plan.precision)
        addresses = np.empty_like(planes.addresses)  # of the buffers, where the kernel needs them
        first, odd = self.filter.window.box[1] * 2 * lanes, self.filter.odd[-1]
        run(blocks, first, axis, odd, slab, span, planes, self._works(len(odd)), buffers, addresses)

    def _works(self, count: int) -> Array:
        shape = (max(count, 3), self.plan.work_length, *self.plan.point)
        return scratch("works", shape, self.plan.precision)
