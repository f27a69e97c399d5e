"""The bands' windows, computed where they are used. Stored, they would fill seven volumes.

An envelope is radial(r) · Π bump(S ξᵢ / r − qᵢ), with r = max ξᵢ. What depends on r alone is
monotone in it, so it is the largest or the smallest of one table entry for each axis.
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
    capped,
    choose,
    each,
    equals,
    lanes_of,
    lanewise,
    load,
    prefetch_point,
    store,
    when,
    zero_point,
)
from .axis import Line

# The columns of a profile. The radial window is the lesser of its rising and its falling side.
SHEARED, RECIPROCAL, RISING, FALLING, CORNER = COLUMNS = range(5)
# The columns of a support: its start in a line, its length, and for how much of that the line's
# own |ξ| is below r in every lane.
FIRST, COUNT, KNEE = SUPPORT = range(3)

# sin(πu/2) / u as a polynomial in u². Chebyshev's terms fall below round-off sooner than Taylor's.
_TAYLOR = [(-1) ** n * (math.pi / 2) ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(13)]
_SERIES = Polynomial(_TAYLOR).convert(kind=Chebyshev, domain=[0, 1])
_SINE: dict[int, list[float]] = {
    itemsize: _SERIES.truncate(terms).convert(kind=Polynomial).coef.astype(float).tolist()
    for itemsize, terms in [(8, 8), (4, 5)]
}


class Window(NamedTuple):
    """An orbit's windows on a spectrum of shape (outer, panels, line, 2, lanes)."""

    outer: Shared[Real]  # a flat profile; empty for an image, where the outer axis is the batch
    across: Memory  # a profile in panels
    line: Shared[Real]  # a flat profile
    support: Array  # a row for each outer index and panel of the box
    box: tuple[int, int]  # the first outer index and the first panel with any support
    shares: Panels  # (parts, outer, panels, line, 2, lanes), from the indices `blend` on
    blend: tuple[int, int]  # the outer and the line index up to which the shares are constant


def _bump(t: Real) -> Real:
    u = (t.minimum(-t) + 1.0).maximum(0.0)
    # Estrin's scheme: the terms are paired off, so that few steps wait for one another.
    terms, power = [t.constant(term) for term in _SINE[t.itemsize]], u * u
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [low + high * power for low, high in pairs] + terms[len(terms) // 2 * 2 :]
        power = power * power
    return terms[0] * u


def _envelope(profiles: list[list[Real]]) -> Real:
    sheared, reciprocals, rising, falling, corner = zip(*profiles, strict=True)
    over_r = reduce(Real.minimum, reciprocals)
    envelope = reduce(Real.maximum, rising).minimum(reduce(Real.minimum, falling))
    for xi, q in zip(sheared, corner, strict=True):
        envelope = envelope * _bump(xi * over_r - q)
    return envelope


def _fill(ndim: int, window: Window, a: Index, p: Index, out: Panel, wanted: Panel) -> None:
    lanes, (first, count, knee) = lanes_of(out), _support(window, a, p)

    def flat(profile: Shared[Real], i: Index) -> list[Real]:
        return [profile[i * len(COLUMNS) + column] for column in COLUMNS]

    for half in each(0, 2):
        fixed = [
            [load(window.across, ((p * len(COLUMNS) + c) * 2 + half) * lanes) for c in COLUMNS]
        ]
        fixed += [flat(window.outer, a)] if ndim == 3 else []
        # Up to the knee, r belongs to another axis, and only one bump varies along the line.
        level, over_r = _envelope(fixed), reduce(Real.minimum, (f[RECIPROCAL] for f in fixed))
        for k in each(0, knee):
            prefetch_point(wanted, first + (k + half * knee) // 2)
            along = flat(window.line, k + first)
            bump = _bump(along[SHEARED] * over_r - along[CORNER])
            store(out, (k * 2 + half) * lanes, level * bump)
        for k in each(knee, count):
            prefetch_point(wanted, first + (k + knee + half * (count - knee)) // 2)
            store(out, (k * 2 + half) * lanes, _envelope([*fixed, flat(window.line, k + first)]))


def _support(window: Window, a: Index, p: Index) -> list[Index]:
    row = choose(equals(window.outer.size, 0), 0, a - window.box[0])
    at = (row * window.support.shape[1] + p - window.box[1]) * len(SUPPORT)
    return [window.support[at + column] for column in SUPPORT]


@lanewise
def fill_envelope(window: Window, a: Index, p: Index, out: Panel, wanted: Panel) -> None:
    """The envelope on its support in one line. That part of `wanted` is fetched meanwhile."""
    with when(equals(window.outer.size, 0)):
        _fill(2, window, a, p, out, wanted)
    with when(window.outer.size):
        _fill(3, window, a, p, out, wanted)


@inlined
def support_of(window: Window, a: int, p: int) -> Line:
    row, panel = a - window.box[0] if len(window.outer) else 0, p - window.box[1]
    return Line(window.support[row, panel, FIRST], window.support[row, panel, COUNT])


class Factors(NamedTuple):
    """One part's window in one line: its envelope times its share."""

    support: Line
    envelope: Panel  # from the start of the support on
    shares: Panel
    blend: Index  # the frequency up to which the share is constant


def _windowed(z: Complex, window: Factors, k: Index) -> Complex:
    e, s = window.envelope[k], window.shares[at_least(k + window.support.first - window.blend, 0)]
    return Complex(z.real * e.real * s.real, z.imag * e.imag * s.imag)


@lanewise
def cut_out(line: Panel, spectrum: Panel, window: Factors) -> None:
    """line = window · spectrum, on the window's support."""
    first, count = window.support
    for k in each(0, count):
        line[k + first] = _windowed(spectrum[k + first], window, k)


@lanewise
def clear_beyond(line: Panel, support: Line, before: Line) -> None:
    """Zero what the support `before` has left in the line, outside this one."""
    stop = before.first + before.length
    for k in each(before.first, capped(support.first, stop)):
        line[k] = zero_point(line)
    for k in each(at_least(support.first + support.length, before.first), stop):
        line[k] = zero_point(line)


@lanewise
def add_back(line: Panel, spectrum: Panel, window: Factors) -> None:
    """spectrum += window · line, where `line` starts at the window's support."""
    first, count = window.support
    for k in each(0, count):
        spectrum[k + first] = spectrum[k + first] + _windowed(line[k], window, k)


@lanewise
def _add_squares(
    envelope: Panel, count: Index, along: Shared[Real], factor: Panel, line: Panel, steps: Panel
) -> None:
    for k in each(0, count):
        e, f = envelope[k], factor[0]
        energy = Complex(e.real * e.real * f.real, e.imag * e.imag * f.imag) * along[k]
        line[0], steps[k] = line[0] + energy, steps[k] + energy


@kernel
def add_energies(
    window: Window,
    along: Shared[Real],
    factors: Panels,
    envelope: Panel,
    lines: Panels,
    steps: Panel,
) -> None:
    """Sum along[k] · factors[line] · envelope² over k into `lines`, and over lines into `steps`."""
    for row in range(lines.shape[0]):
        for panel in range(lines.shape[1]):
            a, p = window.box[0] + row, window.box[1] + panel
            first, count = support_of(window, a, p)
            fill_envelope(window, a, p, envelope, steps)
            factor, line = factors[row, panel], lines[row, panel]
            _add_squares(envelope, count, along[first:], factor, line, steps[first:])
