"""An orbit's windows as the small tables from which `_kernels.bands.envelope` computes them."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._kernels.bands.envelope import OrbitWindows
from .._runtime.memory.buffers import aligned_empty
from .._runtime.types import Array, DType
from .axis_plan import panel_width
from .design import BLEND_FROM, Design, Orbit, bump

_SLACK = 1 + 1e-9  # keeps round-off from cutting into a support
_NEARLY_ZERO = 1e-30  # stands for ξ = 0 in a reciprocal


def orbit_windows(design: Design, xi: Sequence[Array], precision: DType) -> Iterator[OrbitWindows]:
    """The tables of each orbit, for the increasing |ξ| of each axis in `xi`."""
    by_kind = {}  # the shares depend only on which entries of q are 0
    for orbit in design.orbits:
        line, *outer, across = (_profile(design, orbit, *axis) for axis in enumerate(xi))
        support, box = _support(design, orbit, xi, panel_width(precision))
        kind = tuple(q > 0 for q in orbit.abs_q)
        if kind not in by_kind:
            by_kind[kind] = _share_parts(design, orbit, xi, precision)
        shares, blend = by_kind[kind]
        yield OrbitWindows(
            is_volume=design.ndim == 3,
            outer=np.array(outer, precision).ravel(),
            across=in_panels(across.T, precision),
            line=line.astype(precision).ravel(),
            support=support,
            box=box,
            shares=shares,
            blend=blend,
        )


def in_panels(table: Array, precision: DType) -> Array:
    """(…, rows, columns) as (…, panels, rows, 2, lanes), padded with zeros."""
    (*batch, rows, columns), width = table.shape, panel_width(precision)
    padded = np.zeros((*batch, rows, columns + -columns % width), precision)
    padded[..., :columns] = table
    panels = np.moveaxis(padded.reshape(*batch, rows, -1, 2, width // 2), -3, -4)
    result = aligned_empty(panels.shape, precision)
    result[...] = panels
    return result


def _profile(design: Design, orbit: Orbit, axis: int, xi: Array) -> Array:
    octave = design.octave(xi) - orbit.scale
    rising, falling = bump(np.minimum(octave, 0)), bump(np.maximum(octave, 0))
    q = np.full_like(xi, orbit.abs_q[axis])
    columns = orbit.shears * xi, 1 / np.maximum(xi, _NEARLY_ZERO), rising, falling, q
    return np.stack(columns, axis=-1)


def _line_bounds(design: Design, orbit: Orbit, xi: Sequence[Array]) -> tuple[Array, Array, Array]:
    """For each line: the indices first…stop of ξ₀ that can have support, and its least r.

    The envelope needs r within the radial window, and (qᵢ − 1) r ≤ S ξᵢ ≤ (qᵢ + 1) r for all i.
    """
    shears, others = orbit.shears, [np.atleast_2d(each) for each in np.ix_(*xi[1:])]
    off_line = np.max(np.broadcast_arrays(*others), axis=0)  # r at ξ₀ = 0
    # The radial window and the other axes bound r.
    inner = 2.0 ** (orbit.scale - 1 - len(design.shears)) if orbit.scale else 0
    least, most = np.maximum(off_line, inner), np.full_like(off_line, design.reach(orbit))
    for other, q in zip(others, orbit.abs_q[1:], strict=True):
        least = np.maximum(least, shears * other / (q + 1))
        if q > 1:
            most = np.minimum(most, shears * other / (q - 1))
    # With the line's own axis, that bounds ξ₀.
    low, high = np.zeros_like(least), most
    if shears:
        q = orbit.abs_q[0]
        low, high = least * (q - 1) / shears, most * min((q + 1) / shears, 1)
    low = np.where(least > off_line * _SLACK, least, low)  # only ξ₀ can lift r that high
    first = np.searchsorted(xi[0], low / _SLACK)
    stop = np.searchsorted(xi[0], high * _SLACK, side="right")
    return first, np.where(least > most * _SLACK, first, stop), off_line


def _support(
    design: Design, orbit: Orbit, xi: Sequence[Array], width: int
) -> tuple[Array, tuple[int, int]]:
    """The (first, count, knee) of each panel of `width` lines in the box, and the box's start."""
    first, stop, off_line = _line_bounds(design, orbit, xi)
    empty = stop <= first
    # The lines of a panel share one range, the union of theirs.
    panels = np.arange(0, off_line.shape[1], width)
    first = np.minimum.reduceat(np.where(empty, len(xi[0]), first), panels, axis=1)
    count = np.maximum.reduceat(np.where(empty, 0, stop), panels, axis=1) - first
    if count.max() <= 0:  # an empty band keeps one frequency, so that a NaN in it still shows
        first[0, 0], count[0, 0] = 0, 1
    # Up to the knee, ξ₀ is no greater than r in any lane. The first lane has the least r.
    knee = np.searchsorted(xi[0], off_line[:, panels], side="right") - first
    support = np.stack([first, count, np.clip(knee, 0, count)], axis=-1)
    support[count <= 0] = 0
    rows, columns = (slice(int(i.min()), int(i.max()) + 1) for i in np.nonzero(count > 0))
    return np.array(support[rows, columns], np.int64, order="C"), (rows.start, columns.start)


def _share_parts(
    design: Design, orbit: Orbit, xi: Sequence[Array], precision: DType
) -> tuple[Array, tuple[int, int]]:
    """The parts' shares, and the outer and the line index from which they are stored.

    A share is constant up to `BLEND_FROM`, and along any axis with q = 0, so one value stands
    for that stretch. The last axis is whole, since it lies in the lanes. An image has a single
    outer entry, whatever index is given for it.
    """
    starts = [
        int(np.searchsorted(each, BLEND_FROM, side="right")) - 1 if q else len(each) - 1
        for each, q in zip(xi[:-1], orbit.abs_q, strict=False)
    ]
    stored = [each[start:] for each, start in zip(xi, [*starts, 0], strict=True)]
    shape, grid = tuple(map(len, stored)), np.ix_(*stored)
    parts = [
        np.broadcast_to(design.share_part(orbit, parity, grid), shape)
        for parity in design.parities(orbit)
    ]
    by_line = np.stack(parts).reshape(len(parts), shape[0], -1, shape[-1])  # -1: outer
    return in_panels(by_line.swapaxes(1, 2), precision), (starts[-1], starts[0])
