"""Which bands there are, and their windows H(ξ). Frequencies are in units of π.

With bump(t) = cos(πt/2) on |t| < 1 and r = max |ξᵢ|, the band of scale j and direction q has

    H(ξ) = bump(octave(r) − j) · Π bump(S |ξᵢ| / r − |qᵢ|) · share(ξ).

The first two factors, the *envelope*, ignore all signs. So the bands whose q differ only in their
signs, an *orbit*, have the same envelope, and `share` says which of them gets each frequency.
With S = 0 the only q is 0, and the radial window is all that is left.

A window is also a signed sum of *parts*, each even or odd along every axis. All bands of an orbit
have the same parts, so the parts are what is filtered, and `mixing` turns them into the bands.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._runtime import checks
from .._runtime.memory.cache import cached_property
from .._runtime.memory.limit import require_memory
from .._runtime.types import SINGLE, Array

BORDERS = ("symmetric", "periodic")
BLEND_FROM = 7 / 8  # from here to Nyquist, a window blends with its mirror image, so as not to jump
_DEFAULT_SHEARS = {2: (2, 2, 4, 4), 3: (1, 1, 1)}
_MOST_SCALES = 64  # each halves the frequency, so no array has room for more
_BYTES_PER_BAND = 2000  # of its Python objects
_PROFILE_BYTES = 40  # for each band and each frequency of an axis: five doubles

Signs = tuple[int, ...]


def bump(t: Array) -> Array:
    """cos(πt/2) for |t| < 1, as a sine, which is exactly 0 elsewhere."""
    return np.sin(np.pi / 2 * np.maximum(1 - np.abs(t), 0))


@dataclass(frozen=True)
class Orbit:
    """The bands of one scale whose directions are mirror images of one another."""

    scale: int
    shears: int  # S; 0 for the low-pass, and for any other band of no direction
    abs_q: tuple[int, ...]  # the direction q without its signs
    bands: tuple[int, ...]
    signs: tuple[Signs, ...]  # of each band's q; 0 where q is 0


@dataclass(frozen=True)
class Design:
    """The checked options of a `ShearletBands`, and all that follows from them alone."""

    shape: tuple[int, ...]
    shears: tuple[int, ...]
    borders: str
    analytic: bool

    @classmethod
    def checked(cls, shape: Any, shears: Any, borders: Any, analytic: Any) -> "Design":
        sides = _checked_shape(shape)
        design = cls(
            sides,
            _DEFAULT_SHEARS[len(sides)] if shears is None else _checked_shears(shears),
            checks.choice(borders, "borders", BORDERS),
            checks.flag(analytic, "analytic"),
        )
        plans = design.n_bands * (_BYTES_PER_BAND + _PROFILE_BYTES * sum(sides))
        require_memory(
            plans + SINGLE.itemsize * math.prod(sides),
            f"planning {design.n_bands:,} bands of shape {sides}",
            "Use fewer shears, or cut the image into blocks",
        )
        return design

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def periods(self) -> list[int]:
        """The sides of the periodic image that is filtered, which mirrored borders double."""
        return [2 * side if self.borders == "symmetric" else side for side in self.shape]

    @property
    def n_bands(self) -> int:
        return 1 + sum(max(4 * s, 1) if self.ndim == 2 else 12 * s**2 + 1 for s in self.shears)

    @cached_property
    def lattice(self) -> list[tuple[int, tuple[int, ...]]]:
        """The scale and the direction q of each band."""
        bands = [(0, (0,) * self.ndim)]
        for scale, shears in enumerate(self.shears, start=1):
            bands += [(scale, q) for q in _directions(shears, self.ndim)]
        return bands

    @cached_property
    def scale(self) -> Array:
        return read_only(np.array([scale for scale, _ in self.lattice]))

    @cached_property
    def direction(self) -> Array:
        q = np.array([q for _, q in self.lattice], float)
        return read_only(q / np.maximum(np.linalg.norm(q, axis=1, keepdims=True), 1))

    @cached_property
    def orbits(self) -> list[Orbit]:
        members: dict[tuple[int, tuple[int, ...]], dict[int, Signs]] = {}
        for band, (scale, q) in enumerate(self.lattice):
            signs = tuple((entry > 0) - (entry < 0) for entry in q)
            members.setdefault((scale, tuple(map(abs, q))), {})[band] = signs
        return [
            Orbit(scale, max(abs_q), abs_q, tuple(bands), tuple(bands.values()))
            for (scale, abs_q), bands in members.items()
        ]

    def reach(self, orbit: Orbit) -> float:
        """The r at which an orbit's radial window ends."""
        return min(2.0 ** (orbit.scale + 1 - len(self.shears)), 1)

    def window(self, band: int, xi: Sequence[Array]) -> Array:
        """H of a band, at the frequencies whose components xi[i] broadcast together."""
        orbit = next(orbit for orbit in self.orbits if band in orbit.bands)
        signs = orbit.signs[orbit.bands.index(band)]
        return self.envelope(orbit, xi) * self.share(signs, xi)

    def envelope(self, orbit: Orbit, xi: Sequence[Array]) -> Array:
        r = np.max(np.abs(np.broadcast_arrays(*xi)), axis=0)
        envelope = bump(self.octave(r) - orbit.scale)
        for component, q in zip(xi, orbit.abs_q, strict=True):
            envelope = envelope * bump(orbit.shears * np.abs(component) / np.where(r, r, 1) - q)
        return envelope

    def octave(self, r: Array) -> Array:
        """clip(log₂ r + J, 0, J), for J scales. It is j where the window of scale j peaks."""
        finest = len(self.shears)
        return np.minimum(np.log2(np.maximum(r, 2.0**-finest)) + finest, finest)

    def share(self, signs: Signs, xi: Sequence[Array]) -> Array:
        """1 in the band's own orthant and its opposite, and 0 elsewhere, but blended near Nyquist.

        An analytic band has √2 in its own orthant alone.
        """
        if not any(signs):
            return np.ones(())
        own = opposite = np.ones(())
        for sign, component in zip(signs, xi, strict=True):
            if sign:
                blend = np.clip((np.abs(component) - BLEND_FROM) / (1 - BLEND_FROM), 0, 1)
                kept, passed_on = np.cos(np.pi / 4 * blend) ** 2, np.sin(np.pi / 4 * blend) ** 2
                inside = np.signbit(component) == (sign < 0)
                own = own * np.where(inside, kept, passed_on)
                opposite = opposite * np.where(inside, passed_on, kept)
        return np.sqrt(2 * own if self.analytic else own + opposite)

    def parities(self, orbit: Orbit) -> list[tuple[int, ...]]:
        """For each part of the orbit's windows, the axes along which it is odd (1) or even (0).

        A real band's window is even as a whole.
        """
        every = itertools.product(*([0, 1] if q else [0] for q in orbit.abs_q))
        return [parity for parity in every if self.analytic or sum(parity) % 2 == 0]

    def share_part(self, orbit: Orbit, parity: tuple[int, ...], xi: Sequence[Array]) -> Array:
        """The part of `share` with this parity, at ξ ≥ 0, for the band whose q is ≥ 0."""
        mirrors = list(itertools.product(*([1, -1] if q else [0] for q in orbit.abs_q)))
        parts = (_character(signs, parity) * self.share(signs, xi) for signs in mirrors)
        return sum(parts, np.zeros(())) / len(mirrors)

    def mixing(self, orbit: Orbit) -> Array:
        """Each band as a sum of parts, if a part's odd axes use sines where even ones use cosines.

        The shape is (bands, parts). The entries are ±1, and for analytic bands also ±i.
        """
        parities = self.parities(orbit)
        powers_of_i = np.array([1, 1j, -1, -1j])[[sum(parity) for parity in parities]]
        matrix = powers_of_i * [[_character(signs, p) for p in parities] for signs in orbit.signs]
        return matrix if self.analytic else matrix.real


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _character(signs: Signs, parity: tuple[int, ...]) -> int:
    """The sign that a part of this parity takes when it is mirrored by these signs."""
    return math.prod(sign for sign, odd in zip(signs, parity, strict=True) if odd)


def _directions(shears: int, ndim: int) -> list[tuple[int, ...]]:
    """The lattice points on the cube of half-side S whose first non-zero entry is positive.

    In an image they are sorted by their angle from the last axis, which runs from 0 up to 180°.
    """
    span = range(-shears, shears + 1)
    surface = (
        (*rest, last)
        for rest in itertools.product(span, repeat=ndim - 1)
        for last in (span if shears in map(abs, rest) else (-shears, shears))
    )
    half = [q for q in surface if q >= (0,) * ndim]  # q = 0 is on the cube only for S = 0
    return sorted(half, key=lambda q: math.atan2(*q)) if ndim == 2 else half


def _checked_shape(shape: Any) -> tuple[int, ...]:
    wanted = "shape must be (height, width) or (depth, height, width)"
    sides = checks.sides(shape, wanted)
    if len(sides) not in (2, 3):
        hint = ". Leave out batch axes: forward takes them in front" if len(sides) > 3 else ""
        raise ValueError(f"{wanted}, got {sides}{hint}")
    return sides


def _checked_shears(shears: Any) -> tuple[int, ...]:
    if isinstance(shears, np.ndarray) and shears.ndim == 1:
        shears = shears.tolist()
    if not isinstance(shears, tuple | list | range):
        raise TypeError(
            f"shears must have an integer for each scale, such as (2, 2, 4, 4); got {shears!r}"
        )
    if not 1 <= len(shears) <= _MOST_SCALES:
        raise ValueError(f"shears must have 1 to {_MOST_SCALES} scales, got {len(shears)}")
    return tuple(checks.integer(each, "each entry of shears", minimum=0) for each in shears)
