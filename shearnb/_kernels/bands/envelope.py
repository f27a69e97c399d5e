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
    Table,
    at_least,
    each,
    lanes_of,
    lanewise,
    load,
    store,
)

# The columns of a profile. The radial window is the lesser of its rising and its falling side.
SHEARED, RECIPROCAL, RISING, FALLING, CORNER = COLUMNS = range(5)

# sin(πu/2) / u as a polynomial in u². Chebyshev's terms fall below round-off sooner than Taylor's.
_TAYLOR = [(-1) ** n * (math.pi / 2) ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(13)]
_SERIES = Polynomial(_TAYLOR).convert(kind=Chebyshev, domain=[0, 1])
_SINE: dict[int, list[float]] = {
    itemsize: _SERIES.truncate(terms).convert(kind=Polynomial).coef.astype(float).tolist()
    for itemsize, terms in [(8, 8), (4, 5)]
}


class Window(NamedTuple):
    """An orbit's windows on a spectrum of shape (outer, panels, line, 2, lanes)."""

    outer: Table[Real]  # a flat profile; empty for an image, where the outer axis is the batch
    across: Memory  # a profile in panels
    line: Table[Real]  # a flat profile
    support: Array  # (first, count) along the line, for each outer index and panel of the box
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


@lanewise
def _fill(
    ndim: int, window: Window, a: Index, p: Index, first: Index, count: Index, out: Panel
) -> None:
    outer, across, line = window.outer, window.across, window.line

    def flat(profile: Table[Real], i: Index) -> list[Real]:
        return [profile[i * len(COLUMNS) + column] for column in COLUMNS]

    for half in each(0, 2):
        fixed = [
            [load(across, ((p * len(COLUMNS) + c) * 2 + half) * lanes_of(out)) for c in COLUMNS]
        ]
        fixed += [flat(outer, a)] if ndim == 3 else []
        for k in each(0, count):
            store(out, (k * 2 + half) * lanes_of(out), _envelope([*fixed, flat(line, k + first)]))


@inlined
def fill_envelope(window: Window, a: int, p: int, out: Panel) -> tuple[int, int]:
    """The envelope on its support in one line. Returns that support's start and length."""
    row = a - window.box[0] if len(window.outer) else 0
    first, count = window.support[row, p - window.box[1]]
    if len(window.outer):
        _fill(3, window, a, p, first, count, out)
    else:
        _fill(2, window, a, p, first, count, out)
    return first, count


def _windowed(
    z: Complex, envelope: Panel, shares: Panel, k: Index, first: Index, blend: Index
) -> Complex:
    e, s = envelope[k], shares[at_least(k + first - blend, 0)]
    return Complex(z.real * e.real * s.real, z.imag * e.imag * s.imag)


@lanewise
def cut_out(
    line: Panel,
    spectrum: Panel,
    first: Index,
    count: Index,
    envelope: Panel,
    shares: Panel,
    blend: Index,
) -> None:
    """line = window · spectrum, on the window's support."""
    for k in each(0, count):
        line[k] = _windowed(spectrum[k + first], envelope, shares, k, first, blend)


@lanewise
def add_back(
    line: Panel,
    spectrum: Panel,
    first: Index,
    count: Index,
    envelope: Panel,
    shares: Panel,
    blend: Index,
) -> None:
    """The transpose of `cut_out`, added to the spectrum."""
    for k in each(0, count):
        term = _windowed(line[k], envelope, shares, k, first, blend)
        spectrum[k + first] = spectrum[k + first] + term


@lanewise
def _add_squares(
    envelope: Panel, count: Index, along: Table[Real], factor: Panel, line: Panel, steps: Panel
) -> None:
    for k in each(0, count):
        e, f = envelope[k], factor[0]
        energy = Complex(e.real * e.real * f.real, e.imag * e.imag * f.imag) * along[k]
        line[0], steps[k] = line[0] + energy, steps[k] + energy


@kernel
def add_energies(
    window: Window,
    along: Table[Real],
    factors: Panels,
    envelope: Panel,
    lines: Panels,
    steps: Panel,
) -> None:
    """Sum along[k] · factors[line] · envelope² over k into `lines`, and over lines into `steps`."""
    for row in range(lines.shape[0]):
        for panel in range(lines.shape[1]):
            a, p = window.box[0] + row, window.box[1] + panel
            first, count = fill_envelope(window, a, p, envelope)
            factor, line = factors[row, panel], lines[row, panel]
            _add_squares(envelope, count, along[first:], factor, line, steps[first:])
