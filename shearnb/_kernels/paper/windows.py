"""The windowing: the tiles of one scale in one cone, and the adjoint.

Formula. Let J(r, m) be the grid on a tile's L¹ rows and L² columns, counted from its first |k| and
its first ℓ. With the radial window W and the angular window V, the tile's coefficients are

    c(n₁, n₂) = Σᵣ Σₘ W(r) V(m) J(r, m) exp(2πi (r n₁ / L¹ + m n₂ / L²)) / √(L¹ L²).

The sum over r is the same for all tiles of a scale, so it is taken once for each column of the
grid. Only the short sum over m is left for each tile.

Layout. The cone is a half of the grid in panels, (panels, rows, 2, lanes). Between the two sums
its columns wait in the *ring*, a buffer with a slot for each panel that one tile can touch. It is
reused round and round, and so stays in cache. A slot holds its panel with every square transposed,
so that the lanes are rows. `flat` holds the tiles one after another, each row by row, as pairs of
real and imaginary parts.

Plain version. `analyse` gives the tiles of `reference.window`, and `synthesise` adds their terms
of `reference.window_adjoint`.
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

# The columns of `ScaleDFTs.tiles`: the first of the grid's columns that a tile reads and their
# number, its width L², and where it starts among the cone's coefficients.
FIRST, COUNT, WIDTH, OFFSET = range(4)


class ShortDFTs(NamedTuple):
    """The angular DFTs of narrow tiles, as plain sums."""

    windows: Array  # for each tile, divided by the root of its width
    roots: Array  # for each tile, as `short_dft` wants them
    in_order: Shared[Index]  # 0, 1, 2, …
    ones: Shared[Real]  # with `in_order`, the `Samples` of a signal as it stands


class ScaleDFTs(NamedTuple):
    """The windowed DFTs of a scale. Each axis has two methods, and the unused plan is empty."""

    first_row: int  # the first |k| that is read; the chirps skip rows where the window is zero
    height: int  # L¹
    by_rader: bool  # whether the radial DFT takes `rader` or `radial`
    rader: Rader
    radial: Chirps
    by_sums: bool  # whether the angular DFTs take `short` or `angular`
    short: ShortDFTs
    angular: Chirps  # each array has a leading axis over the tiles
    tiles: Array  # a row for each tile
    ring_index: Array  # for each column of the grid, where the ring keeps its first block of rows


@inlined
def _write_tile(scale: ScaleDFTs, t: int, flat: Array, ring: Panel, work: Array) -> None:
    """The sum over m for tile t, from the ring into `flat`, a block of rows at a time."""
    lanes, height = work.shape[2], scale.height
    first, count, width, offset = scale.tiles[t]
    places, angular, short = scale.ring_index[first:], scale.angular, scale.short
    for top in range(0, height, lanes):
        if scale.by_sums:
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
def _add_tile(scale: ScaleDFTs, t: int, flat: Array, ring: Panel, work: Array) -> None:
    """The adjoint of `_write_tile`. It adds to the ring, since neighbouring tiles overlap."""
    lanes, height = work.shape[2], scale.height
    first, count, width, offset = scale.tiles[t]
    places, angular, short = scale.ring_index[first:], scale.angular, scale.short
    for top in range(0, height, lanes):
        read_rows(flat, 2 * (offset + top * width), min(lanes, height - top), width, work)
        if scale.by_sums:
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
    scale: ScaleDFTs,
    tiles: tuple[int, int],
    flat: Array,
    starts: Array,
    ring: Panel,
    work: Array,
) -> None:
    """Write a range of each half's tiles. The cone of half h begins at flat[starts[h]]."""
    lanes, height, radial = work.shape[2], scale.height, scale.radial
    for h in range(len(halves)):
        p = scale.tiles[tiles[0], FIRST] // lanes
        for t in range(*tiles):
            # The sum over r, for the panels of this tile that are not yet in the ring.
            while p * lanes < scale.tiles[t, FIRST] + scale.tiles[t, COUNT]:
                panel, slot = halves[h, p], scale.ring_index[p * lanes]
                if scale.by_rader:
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
    panels: Panels, scale: ScaleDFTs, owned: tuple[int, int], flat: Array, ring: Panel, work: Array
) -> None:
    """Add the adjoint of `analyse` to the `owned` panels. `scale` holds the adjoint plans."""
    lanes, height, radial = work.shape[2], scale.height, scale.radial
    # Rader's method cannot work in place, so its input goes at the end of `work`, which
    # `work_panel` makes `lanes` points longer than the plan asks.
    column = work[len(work) - height - lanes :] if scale.by_rader else work
    t = 0
    while scale.tiles[t, FIRST] + scale.tiles[t, COUNT] <= owned[0] * lanes:
        t += 1
    clear(ring, 0, len(ring))
    # The first tile may begin before the owned panels. Those columns are only cleared.
    for p in range(min(owned[0], scale.tiles[t, FIRST] // lanes), owned[1]):
        while t < len(scale.tiles) and scale.tiles[t, FIRST] < (p + 1) * lanes:
            _add_tile(scale, t, flat, ring, work)
            t += 1
        panel, slot = panels[p], scale.ring_index[p * lanes]
        for top in range(0, height, lanes):
            transpose(column, top, ring, slot + top)
            clear(ring, slot + top, slot + top + lanes)
        if p >= owned[0] and scale.by_rader:
            convolve_reordered(column, 0, scale.rader, work)
            _rader_to_panel(panel, scale.first_row, scale.rader, work)
        elif p >= owned[0]:
            convolve_chirped(column, 0, radial, work)
            for i in range(len(radial.after)):
                multiply_add(panel, scale.first_row + i, work, i, radial.after, i)
