"""An orbit's windows as the small tables from which `_kernels.bands.envelope` computes them."""

import numpy as np

from .._kernels.bands.envelope import OrbitWindows
from .._runtime.memory.buffers import aligned_empty
from .._runtime.types import Array, DType
from .axis_plan import panel_width
from .design import BLEND_FROM, Design, Orbit, bump

_SLACK = 1 + 1e-9  # keeps round-off from cutting into a support
_NEARLY_ZERO = 1e-30  # stands for ξ = 0 in a reciprocal


class WindowPlans:
    """Makes the tables of each orbit. The kernels' module describes their layout."""

    def __init__(self, design: Design, xi: list[Array], precision: DType) -> None:
        """`xi` has the increasing |ξ| of each axis."""
        self.design, self.precision, self.width = design, precision, panel_width(precision)
        self.xi = xi
        self._shares: dict[tuple[bool, ...], tuple[Array, tuple[int, int]]] = {}

    def window(self, orbit: Orbit, *, everywhere: bool = False) -> OrbitWindows:
        """With `everywhere`, the low-pass's window is widened to pass all frequencies."""
        profiles = [self._profile(orbit, axis, everywhere) for axis in range(self.design.ndim)]
        line, *outer, across = profiles
        support, box = self._support(orbit, everywhere)
        kind = tuple(q > 0 for q in orbit.corner)
        if kind not in self._shares:
            self._shares[kind] = self._share_parts(orbit)
        shares, blend = self._shares[kind]
        return OrbitWindows(
            is_volume=self.design.ndim == 3,
            outer=np.array(outer, self.precision).ravel(),
            across=self._in_panels(across.T),
            line=line.astype(self.precision).ravel(),
            support=support,
            box=box,
            shares=shares,
            blend=blend,
        )

    def _profile(self, orbit: Orbit, axis: int, everywhere: bool) -> Array:
        xi = self.xi[axis]
        octave = np.zeros_like(xi) if everywhere else self.design.octave(xi) - orbit.scale
        rising, falling = bump(np.minimum(octave, 0)), bump(np.maximum(octave, 0))
        corner = np.full_like(xi, orbit.corner[axis])
        columns = orbit.shears * xi, 1 / np.maximum(xi, _NEARLY_ZERO), rising, falling, corner
        return np.stack(columns, axis=-1)

    def _in_panels(self, table: Array) -> Array:
        """(…, rows, columns) as (…, panels, rows, 2, lanes), padded with zeros."""
        *batch, rows, columns = table.shape
        padded = np.zeros((*batch, rows, columns + -columns % self.width), self.precision)
        padded[..., :columns] = table
        panels = np.moveaxis(padded.reshape(*batch, rows, -1, 2, self.width // 2), -3, -4)
        result = aligned_empty(panels.shape, self.precision)
        result[...] = panels
        return result

    def _support(self, orbit: Orbit, everywhere: bool) -> tuple[Array, tuple[int, int]]:
        """For each line of the box, a range outside which the envelope is zero; and the box."""
        finest, shears = len(self.design.shears), orbit.shears
        others = [np.atleast_2d(xi) for xi in np.ix_(*self.xi[1:])]
        off_line = np.max(np.broadcast_arrays(*others), axis=0)  # r, leaving out the line's own ξ₀
        # Bounds on r, from the radial window and from the bumps of the other axes.
        least = np.maximum(off_line, 2.0 ** (orbit.scale - 1 - finest) if orbit.scale else 0)
        most = np.full_like(least, 1 if everywhere else min(2.0 ** (orbit.scale + 1 - finest), 1))
        for xi, q in zip(others, orbit.corner[1:], strict=True):
            least = np.maximum(least, shears * xi / (q + 1))
            if q > 1:
                most = np.minimum(most, shears * xi / (q - 1))
        # Bounds on ξ₀, from those and from its own bump.
        low, high = np.zeros_like(least), most
        if shears:
            q = orbit.corner[0]
            low, high = least * (q - 1) / shears, most * min((q + 1) / shears, 1)
        low = np.where(least > off_line * _SLACK, least, low)  # then r must come from this axis
        first = np.searchsorted(self.xi[0], low / _SLACK)
        stop = np.searchsorted(self.xi[0], high * _SLACK, side="right")
        empty = (least > most * _SLACK) | (stop <= first)
        # The lines of a panel share one range, the union of theirs.
        panels = np.arange(0, off_line.shape[1], self.width)
        first = np.minimum.reduceat(np.where(empty, len(self.xi[0]), first), panels, axis=1)
        count = np.maximum.reduceat(np.where(empty, 0, stop), panels, axis=1) - first
        if count.max() <= 0:  # an empty band keeps one frequency, so that a NaN in it still shows
            first[0, 0], count[0, 0] = 0, 1
        # The first lane of a panel has its least r.
        knee = np.searchsorted(self.xi[0], off_line[:, panels], side="right") - first
        support = (
            np.stack([first, count, np.clip(knee, 0, count)], axis=-1) * (count > 0)[..., None]
        )
        (top, bottom), (left, right) = (
            (int(used.min()), int(used.max()) + 1) for used in np.nonzero(count > 0)
        )
        return np.array(support[top:bottom, left:right], np.int64, order="C"), (top, left)

    def _share_parts(self, orbit: Orbit) -> tuple[Array, tuple[int, int]]:
        """Each part's share, and where it starts to vary: near Nyquist, on axes with q ≠ 0."""
        starts = [
            int(np.searchsorted(xi, BLEND_FROM, side="right")) - 1 if q else len(xi) - 1
            for xi, q in zip(self.xi[:-1], orbit.corner, strict=False)
        ]
        rims = [xi[start:] for xi, start in zip(self.xi, [*starts, 0], strict=True)]
        shape, grid = tuple(map(len, rims)), np.ix_(*rims)
        parts = [
            np.broadcast_to(self.design.share_part(orbit, parity, grid), shape)
            for parity in self.design.parities(orbit)
        ]
        by_outer = np.stack(parts).reshape(len(parts), shape[0], -1, shape[-1]).swapaxes(1, 2)
        return self._in_panels(by_outer), (starts[-1], starts[0])
