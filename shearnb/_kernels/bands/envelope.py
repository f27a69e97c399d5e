"""The bands' windows, computed where they are used, since stored ones would outweigh the image.

Formula. With ξ ≥ 0, r = max ξᵢ and the direction q ≥ 0, the window of one part of an orbit is

    share(ξ) · envelope(ξ),  where  envelope(ξ) = radial(r) · Πᵢ bump(S ξᵢ / r − qᵢ).

1/r and the rising and the falling side of the radial window are monotone in r. So each is the
largest or the smallest of its values at the ξᵢ, which a small table for each axis holds: that
axis's *profile*. Shares are stored, as they vary only near the Nyquist frequency.

Layout. A spectrum is (outer, panels, line, 2, lanes). A line runs along ξ₀, and the panels' lanes
along the last axis. The outer axis is ξ₁ of a volume, or the batch of images. An orbit's *box* is
the range of outer indices and panels outside which its envelope is zero.

Plain version. `windows` in tests/naive_bands.py gives each band's whole window, the signed sum of
its parts. `_bands.design.Design.envelope` is the envelope in NumPy.
"""

import math
from functools import reduce
from typing import NamedTuple

from numpy.polynomial import Chebyshev, Polynomial

from ..compiling.jit import inlined, kernel
from ..simd import (
    Array,
    Complex,
    Index,
    Memory,
    Panel,
    Panels,
    Real,
    Shared,
    at_least,
    choose,
    each,
    equals,
    lanes_of,
    lanewise,
    load,
    prefetch_point,
    store,
    when,
)
from .axis import Span

# The columns of a profile: S ξ, 1/ξ, the two sides of the radial window, and q.
SHEARED, RECIPROCAL, RISING, FALLING, Q = COLUMNS = range(5)
# The columns of a line's support: its start, its length, and its *knee*. Up to the knee, ξ₀ is no
# larger than another axis's ξ in any lane, so r is constant along the line.
FIRST, COUNT, KNEE = SUPPORT = range(3)

# sin(πu/2) / u as a polynomial in u². Chebyshev's terms fall below round-off sooner than Taylor's.
_TAYLOR = [(-1) ** n * (math.pi / 2) ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(13)]
_SERIES = Polynomial(_TAYLOR).convert(kind=Chebyshev, domain=[0, 1])
_TERMS_BY_ITEMSIZE = {8: 8, 4: 5}  # enough to reach round-off
_SINE: dict[int, list[float]] = {
    itemsize: _SERIES.truncate(terms).convert(kind=Polynomial).coef.astype(float).tolist()
    for itemsize, terms in _TERMS_BY_ITEMSIZE.items()
}


class OrbitWindows(NamedTuple):
    """The tables from which the windows of one orbit are computed."""

    is_volume: bool
    outer: Shared[Real]  # the outer axis's profile, (frequencies, columns) flattened; for volumes
    across: Memory  # the last axis's, as (panels, columns, 2, lanes)
    line: Shared[Real]  # the first axis's, flattened
    support: Array  # a row for each outer index and panel of the box
    box: tuple[int, int]  # the first outer index and the first panel with any support
    shares: Panels  # (parts, outer, panels, line, 2, lanes), from the indices `blend` on
    blend: tuple[int, int]  # the outer and the line index up to which the shares are constant


def _bump(t: Real) -> Real:
    """cos(πt/2) for |t| < 1 and 0 elsewhere, as sin(πu/2) with u = max(1 − |t|, 0)."""
    u = (t.minimum(-t) + 1.0).maximum(0.0)
    # Estrin's scheme: the terms are paired off, so that few steps wait for one another.
    terms, power = [t.constant(term) for term in _SINE[t.itemsize]], u * u
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [low + high * power for low, high in pairs] + terms[len(terms) // 2 * 2 :]
        power = power * power
    return terms[0] * u


def _envelope(profiles: list[list[Real]]) -> Real:
    sheared, reciprocals, rising, falling, direction = zip(*profiles, strict=True)
    over_r = reduce(Real.minimum, reciprocals)
    envelope = reduce(Real.maximum, rising).minimum(reduce(Real.minimum, falling))
    for xi, q in zip(sheared, direction, strict=True):
        envelope = envelope * _bump(xi * over_r - q)
    return envelope


def _fill(ndim: int, window: OrbitWindows, a: Index, p: Index, out: Panel, wanted: Panel) -> None:
    """Write the envelope of panel p into `out`, on its support, and prefetch `wanted` meanwhile."""
    lanes, (first, count, knee) = lanes_of(out), _support(window, a, p)

    def flat(profile: Shared[Real], i: Index) -> list[Real]:
        return [profile[i * len(COLUMNS) + column] for column in COLUMNS]

    for half in each(0, 2):  # a point's two registers; each turn prefetches half of `wanted`
        across = [load(window.across, ((p * len(COLUMNS) + c) * 2 + half) * lanes) for c in COLUMNS]
        fixed = [across, flat(window.outer, a)] if ndim == 3 else [across]
        # Up to the knee, only one bump varies along the line.
        height, over_r = _envelope(fixed), reduce(Real.minimum, (f[RECIPROCAL] for f in fixed))
        for k in each(0, knee):
            prefetch_point(wanted, first + (k + half * knee) // 2)
            along = flat(window.line, k + first)
            bump = _bump(along[SHEARED] * over_r - along[Q])
            store(out, (k * 2 + half) * lanes, height * bump)
        for k in each(knee, count):
            prefetch_point(wanted, first + (k + knee + half * (count - knee)) // 2)
            store(out, (k * 2 + half) * lanes, _envelope([*fixed, flat(window.line, k + first)]))


def _support(window: OrbitWindows, a: Index, p: Index) -> list[Index]:
    row = choose(equals(window.is_volume, False), 0, a - window.box[0])
    at = (row * window.support.shape[1] + p - window.box[1]) * len(SUPPORT)
    return [window.support[at + column] for column in SUPPORT]


@lanewise
def fill_envelope(window: OrbitWindows, a: Index, p: Index, out: Panel, wanted: Panel) -> None:
    """The envelope on its support, at outer index a and panel p. It prefetches `wanted` there."""
    with when(equals(window.is_volume, False)):
        _fill(2, window, a, p, out, wanted)
    with when(window.is_volume):
        _fill(3, window, a, p, out, wanted)


@inlined
def support_of(window: OrbitWindows, a: int, p: int) -> Span:
    row, panel = a - window.box[0] if window.is_volume else 0, p - window.box[1]
    return Span(window.support[row, panel, FIRST], window.support[row, panel, COUNT])


class LineWindow(NamedTuple):
    """One part's window in one line: its envelope times its share."""

    support: Span
    envelope: Panel  # from the start of the support on
    shares: Panel
    blend: Index  # the frequency up to which the share is constant


@inlined
def line_window(window: OrbitWindows, part: int, a: int, p: int, envelope: Panel) -> LineWindow:
    row = min(max(a - window.blend[0], 0), window.shares.shape[1] - 1)
    shares = window.shares[part, row, p]
    return LineWindow(support_of(window, a, p), envelope, shares, window.blend[1])


def _windowed(z: Complex, window: LineWindow, k: Index) -> Complex:
    e, s = window.envelope[k], window.shares[at_least(k + window.support.first - window.blend, 0)]
    return Complex(z.real * e.real * s.real, z.imag * e.imag * s.imag)


@lanewise
def cut_out(line: Panel, spectrum: Panel, window: LineWindow) -> None:
    """line = window · spectrum, where `line` starts at the window's support."""
    first, count = window.support
    for k in each(0, count):
        line[k] = _windowed(spectrum[k + first], window, k)


@lanewise
def add_back(line: Panel, spectrum: Panel, window: LineWindow) -> None:
    """The transpose of `cut_out`: spectrum += window · line."""
    first, count = window.support
    for k in each(0, count):
        spectrum[k + first] = spectrum[k + first] + _windowed(line[k], window, k)


@lanewise
def _add_squares(
    envelope: Panel, count: Index, along: Shared[Real], factor: Panel, line: Panel, totals: Panel
) -> None:
    for k in each(0, count):
        e, f = envelope[k], factor[0]
        energy = Complex(e.real * e.real * f.real, e.imag * e.imag * f.imag) * along[k]
        line[0], totals[k] = line[0] + energy, totals[k] + energy


@kernel
def add_energies(
    window: OrbitWindows,
    along: Shared[Real],
    factors: Panels,
    envelope: Panel,
    lines: Panels,
    totals: Panel,
) -> None:
    """Sum along[k] · factors[a, p] · envelope² over k into `lines`, over (a, p) into `totals`."""
    (top, left), (rows, panels, _) = window.box, window.support.shape
    for a in range(top, top + rows):
        for p in range(left, left + panels):
            first, count = support_of(window, a, p)
            fill_envelope(window, a, p, envelope, totals)
            _add_squares(envelope, count, along[first:], factors[a, p], lines[a, p], totals[first:])
