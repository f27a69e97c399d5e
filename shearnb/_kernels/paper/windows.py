"""The tiles of one scale of one cone, and the adjoint.

Windows are separable. The radial window and DFT are applied once to each column of the grid, and
only the short angular DFT is left for each tile. Between the two, the columns wait in a ring
buffer that is just wide enough for one tile, so that they stay in cache.
"""

from typing import NamedTuple

from ..compiling.jit import inlined, kernel
from ..fft.engine import convolve
from ..fft.panels import (
    clear,
    multiply,
    multiply_add,
    read_rows,
    transpose,
    transposed_points,
    write_rows,
)
from ..fft.rader import Rader, convolve_reordered, output
from ..fft.short_dft import Samples, short_dft
from ..simd import Array, Index, Panel, Panels, Real, Shared, each, lanes_of, lanewise
from .frft import Chirps, convolve_chirped

# The columns of `Scale.tiles`: the grid's columns that a tile covers, its own width, and where it
# starts in the cone's data.
FIRST, COUNT, WIDTH, OFFSET = range(4)


class ShortDFTs(NamedTuple):
    """Takes the place of the angular chirps where tiles are narrow."""

    windows: Array  # for each tile, divided by the root of its width
    roots: Array  # for each tile, as `short_dft` wants them
    in_order: Shared[Index]  # 0, 1, 2, …
    ones: Shared[Real]


class Scale(NamedTuple):
    """The windowed DFTs of a scale. They skip the rows and columns where a window is zero."""

    first_row: int
    height: int
    rader: Rader  # takes the place of the radial chirps if it can
    radial: Chirps
    angular: Chirps  # each array has a leading axis over the tiles
    short: ShortDFTs  # one of these two has no tiles
    tiles: Array  # a row for each tile
    ring_index: Array  # for each column of the grid, where the ring keeps its first block of rows


@inlined
def _write_tile(scale: Scale, t: int, flat: Array, ring: Panel, work: Array) -> None:
    lanes, height = work.shape[2], scale.height
    first, count, width, offset = scale.tiles[t]
    places, angular, short = scale.ring_index[first:], scale.angular, scale.short
    for top in range(0, height, lanes):
        if len(short.windows):
            samples = Samples(ring, places, top, short.windows[t])
            short_dft(work, width, samples, short.roots[t], work[width + 1 :])
        else:
            before, after = angular.before[t], angular.after[t]
            for i in range(count):
                multiply(work, i, ring, places[i] + top, before, i)
            convolve(work, angular.schedule, angular.spectrum[t], count, width)
            for i in range(width):
                multiply(work, i, work, i, after, i)
        write_rows(flat, 2 * (offset + top * width), min(lanes, height - top), width, work)


@inlined
def _add_tile(scale: Scale, t: int, flat: Array, ring: Panel, work: Array) -> None:
    lanes, height = work.shape[2], scale.height
    first, count, width, offset = scale.tiles[t]
    places, angular, short = scale.ring_index[first:], scale.angular, scale.short
    for top in range(0, height, lanes):
        read_rows(flat, 2 * (offset + top * width), min(lanes, height - top), width, work)
        if len(short.windows):
            samples, window = Samples(work, short.in_order, 0, short.ones), short.windows[t]
            short_dft(work, width, samples, short.roots[t], work[width + 1 :])
            for i in range(width):  # the forward DFT is the inverse one read backwards
                multiply_add(ring, places[i] + top, work, width - i if i else 0, window, i)
        else:
            before, after = angular.before[t], angular.after[t]
            for i in range(width):
                multiply(work, i, work, i, before, i)
            convolve(work, angular.schedule, angular.spectrum[t], width, count)
            for i in range(count):
                multiply_add(ring, places[i] + top, work, i, after, i)


@lanewise
def _rader_to_ring(ring: Panel, slot: Index, plan: Rader, work: Panel) -> None:
    for top in each(0, plan.a * plan.p, lanes_of(work)):
        points = [output(plan, work, top + q) for q in range(lanes_of(work))]
        for q, point in enumerate(transposed_points(points)):
            ring[slot + top + q] = point


@lanewise
def _rader_to_panel(panel: Panel, first: Index, plan: Rader, work: Panel) -> None:
    for k in each(0, plan.a * plan.p):
        panel[k + first] = panel[k + first] + output(plan, work, k) * plan.after[k]


@kernel
def analyse(
    halves: Panels,
    scale: Scale,
    tiles: tuple[int, int],
    flat: Array,
    starts: Array,
    ring: Panel,
    work: Array,
) -> None:
    """Write a range of each half's tiles into the coefficients, viewed as reals, from its start."""
    lanes, height, radial = work.shape[2], scale.height, scale.radial
    for h in range(len(halves)):
        p = scale.tiles[tiles[0], FIRST] // lanes
        for t in range(*tiles):
            while p * lanes < scale.tiles[t, FIRST] + scale.tiles[t, COUNT]:
                panel, slot = halves[h, p], scale.ring_index[p * lanes]
                if scale.rader.a:
                    convolve_reordered(panel, scale.first_row, scale.rader, work)
                    _rader_to_ring(ring, slot, scale.rader, work)
                else:
                    convolve_chirped(panel, scale.first_row, radial, work)
                    clear(work, height, height + lanes)
                    for top in range(0, height, lanes):
                        for i in range(top, min(top + lanes, height)):
                            multiply(work, i, work, i, radial.after, i)
                        transpose(ring, slot + top, work, top)
                p += 1
            _write_tile(scale, t, flat[starts[h] :], ring, work)


@kernel
def synthesise(
    panels: Panels, scale: Scale, owned: tuple[int, int], flat: Array, ring: Panel, work: Array
) -> None:
    """Add the adjoint of `analyse` to a range of panels. `scale` holds the adjoint plans."""
    lanes, height, radial = work.shape[2], scale.height, scale.radial
    column = work[len(work) - height - lanes :] if scale.rader.a else work
    t = 0
    while scale.tiles[t, FIRST] + scale.tiles[t, COUNT] <= owned[0] * lanes:
        t += 1
    clear(ring, 0, len(ring))
    for p in range(min(owned[0], scale.tiles[t, FIRST] // lanes), owned[1]):
        while t < len(scale.tiles) and scale.tiles[t, FIRST] < (p + 1) * lanes:
            _add_tile(scale, t, flat, ring, work)
            t += 1
        panel, slot = panels[p], scale.ring_index[p * lanes]
        for top in range(0, height, lanes):
            transpose(column, top, ring, slot + top)
            clear(ring, slot + top, slot + top + lanes)
        if p >= owned[0] and scale.rader.a:
            convolve_reordered(column, 0, scale.rader, work)
            _rader_to_panel(panel, scale.first_row, scale.rader, work)
        elif p >= owned[0]:
            convolve_chirped(column, 0, radial, work)
            for i in range(len(radial.after)):
                multiply_add(panel, scale.first_row + i, work, i, radial.after, i)
