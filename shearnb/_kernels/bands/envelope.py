"""The bands' windows, computed where they are used. Stored, they would fill seven volumes.

An envelope is radial(r) · Π bump(S ξᵢ / r − qᵢ), with r = max ξᵢ. What depends on r alone is
monotone in it, so it is the largest or the smallest of one table entry for each axis.
"""

import math
from functools import reduce
from typing import Any, NamedTuple

from numpy.polynomial import Chebyshev, Polynomial

from ..compiling.jit import inlined, kernel
from ..simd.flow import each
from ..simd.values import Complex, Real, lanewise

# The columns of a profile. The radial window is the lesser of its rising and its falling side.
SHEARED, RECIPROCAL, RISING, FALLING, CORNER = COLUMNS = range(5)

# sin(πu/2) / u as a polynomial in u². Chebyshev's terms fall below round-off sooner than Taylor's.
_TAYLOR = [(-1) ** n * (math.pi / 2) ** (2 * n + 1) / math.factorial(2 * n + 1) for n in range(13)]
_SERIES = Polynomial(_TAYLOR).convert(kind=Chebyshev, domain=[0, 1])
_SINE: dict[str, Any] = {
    name: _SERIES.truncate(terms).convert(kind=Polynomial).coef.tolist()
    for name, terms in [("double", 8), ("float", 5)]
}


class Window(NamedTuple):
    """An orbit's windows on a spectrum of shape (outer, panels, line, 2, lanes)."""

    outer: Any  # a flat profile; empty for an image, where the outer axis is the batch
    across: Any  # a profile in panels
    line: Any  # a flat profile
    support: Any  # (first, count) along the line, for each outer index and panel of the box
    box: tuple[int, int]  # the first outer index and the first panel with any support
    shares: Any  # (parts, outer, panels, line, 2, lanes), from the indices `blend` on
    blend: tuple[int, int]  # the outer and the line index up to which the shares are constant


def _bump(t: Real) -> Real:
    u = (t.minimum(-t) + 1.0).maximum(0.0)
    # Estrin's scheme: the terms are paired off, so that few steps wait for one another.
    terms, power = [t.constant(term) for term in _SINE[str(t.value.type.element)]], u * u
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
    ndim: int, outer: Any, across: Any, line: Any, a: Any, p: Any, first: Any, count: Any, out: Any
) -> None:
    def flat(profile: Any, i: Any) -> list[Real]:
        return [profile[i * len(COLUMNS) + column] for column in COLUMNS]

    for half in each(0, count.constant(2)):
        fixed = [[across.read(((p * len(COLUMNS) + c) * 2 + half) * out.lanes) for c in COLUMNS]]
        fixed += [flat(outer, a)] if ndim == 3 else []
        for k in each(0, count):
            out.write((k * 2 + half) * out.lanes, _envelope([*fixed, flat(line, k + first)]))


@inlined
def fill_envelope(window: Window, a: int, p: int, out: Any) -> tuple[int, int]:
    """The envelope on its support in one line. Returns that support's start and length."""
    row = a - window.box[0] if len(window.outer) else 0
    first, count = window.support[row, p - window.box[1]]
    if len(window.outer):
        _fill(3, window.outer, window.across, window.line, a, p, first, count, out)
    else:
        _fill(2, window.outer, window.across, window.line, a, p, first, count, out)
    return first, count


def _windowed(z: Any, envelope: Any, shares: Any, k: Any, first: Any, blend: Any) -> Complex:
    e, s = envelope[k], shares[(k + first - blend).at_least(0)]
    return Complex(z.real * e.real * s.real, z.imag * e.imag * s.imag)


@lanewise
def cut_out(
    line: Any, spectrum: Any, first: Any, count: Any, envelope: Any, shares: Any, blend: Any
) -> None:
    """line = window · spectrum, on the window's support."""
    for k in each(0, count):
        line[k] = _windowed(spectrum[k + first], envelope, shares, k, first, blend)


@lanewise
def add_back(
    line: Any, spectrum: Any, first: Any, count: Any, envelope: Any, shares: Any, blend: Any
) -> None:
    """The transpose of `cut_out`, added to the spectrum."""
    for k in each(0, count):
        term = _windowed(line[k], envelope, shares, k, first, blend)
        spectrum[k + first] = spectrum[k + first] + term


@lanewise
def _add_squares(envelope: Any, count: Any, along: Any, factor: Any, line: Any, steps: Any) -> None:
    for k in each(0, count):
        e, f = envelope[k], factor[0]
        energy = Complex(e.real * e.real * f.real, e.imag * e.imag * f.imag) * along[k]
        line[0], steps[k] = line[0] + energy, steps[k] + energy


@kernel
def add_energies(
    window: Window, along: Any, factors: Any, envelope: Any, lines: Any, steps: Any
) -> None:
    """Sum along[k] · factors[line] · envelope² over k into `lines`, and over lines into `steps`."""
    for row in range(lines.shape[0]):
        for panel in range(lines.shape[1]):
            a, p = window.box[0] + row, window.box[1] + panel
            first, count = fill_envelope(window, a, p, envelope)
            factor, line = factors[row, panel], lines[row, panel]
            _add_squares(envelope, count, along[first:], factor, line, steps[first:])
