"""[D4] The decay and the smoothness of an atom, in space and in frequency."""

import math

import numpy as np
import scipy.fft

from .._runtime.types import Array
from .._transform import ShearletTransform
from ._atoms import aligned, probed, scales_of
from ._images import reference_atom
from ._protocol import NotApplicable, Scores, checked_method, not_applicable, side
from ._shearlets import NEEDS_GRID, Transform

_NAMES = ("M_decay1", "M_supp", "M_decay2", "M_smooth1", "M_smooth2")
_REACH = 4  # of the Hölder fit, in pixels
_ROUND_OFF = 1e-13  # relative to the peak; a compactly supported atom has nothing else outside


def localisation(transform: Transform, *, method: str = "text") -> Scores:
    """[D4] Decay, support and smoothness of the atom for horizontal lines at a middle scale.

    M_decay1 (space) and M_decay2 (frequency) are mean slopes of log|value| against log distance,
    along 2N half lines. M_supp is the spectrum's largest modulus within 3 bins of zero, relative to
    its peak. M_smooth1 and M_smooth2 are mean local Hölder exponents.

    The text takes the `reference_atom` and a monotone majorant; the authors took another image and
    none. Other transforms, and the comparable method, take the atom of their middle scale. That
    method adds its frequency, and the fewest pixels and bins that hold 99% of its energy. It gives
    a decay rate of −∞ if most half lines end in zeros, as compact support beats every power.
    """
    method, frame = checked_method(method), probed(transform)
    centre = side(frame.shape) // 2
    is_papers = False
    if isinstance(transform, ShearletTransform) and method != "comparable":
        atom, is_papers = reference_atom(transform, as_published=method == "authors"), True
    elif method == "authors":
        return not_applicable(_NAMES, NEEDS_GRID)
    elif not scales_of(frame.bands):
        return not_applicable(_NAMES, "the transform has no band with a scale")
    else:
        scale = frame.middle_scale()
        bands = aligned(frame.bands, scale, 0) or [[b.scale for b in frame.bands].index(scale)]
        atom = frame.atom(bands[0])
    spectrum = scipy.fft.fftshift(scipy.fft.fft2(scipy.fft.ifftshift(atom)))
    # The paper leaves out exact zeros alone. In other atoms, round-off stands in for them.
    floor = 0.0 if is_papers else _ROUND_OFF
    majorant = method != "authors"
    near_zero = slice(centre - 3, centre + 4)
    scores: Scores = {
        "M_decay1": decay_rate(atom, majorant=majorant, floor=floor),
        "M_supp": float(np.abs(spectrum[near_zero, near_zero]).max() / np.abs(spectrum).max()),
        "M_decay2": decay_rate(spectrum, majorant=majorant, floor=floor),
        "M_smooth1": holder_exponent(atom, floor=floor),
        "M_smooth2": holder_exponent(spectrum, floor=floor),
    }
    if method == "comparable":
        scores |= {"pixels": _extent(atom), "bins": _extent(spectrum)}
        scores["frequency"] = frame.frequency(scale)
        for name, modulus in (("M_decay1", np.abs(atom)), ("M_decay2", np.abs(spectrum))):
            if np.median([modulus[-1], modulus[:, -1]]) <= _ROUND_OFF * modulus.max():
                scores[name] = -math.inf
    return scores


def decay_rate(values: Array, *, majorant: bool, floor: float = 0) -> float | NotApplicable:
    """The mean log-log slope from the middle row downwards and the middle column rightwards."""
    half, modulus = len(values) // 2, np.abs(values)
    lines = np.hstack([modulus[half:], modulus.T[half:]])
    if majorant:
        lines = np.maximum.accumulate(lines[::-1])[::-1]
    fit = _LogFit(lines.shape[1:], floor * modulus.max())
    for distance, row in enumerate(lines, start=1):
        fit.add(distance, row)
    return fit.mean_slope()


def holder_exponent(values: Array, *, floor: float = 0) -> float | NotApplicable:
    """The mean log-log slope of |I(p) − I(p₀)| against |p − p₀|, over the neighbours of each p₀."""
    padded, n = np.pad(values, _REACH, constant_values=np.nan), len(values)
    fit = _LogFit(values.shape, floor * np.abs(values).max())
    for down, along in np.ndindex(2 * _REACH + 1, 2 * _REACH + 1):
        if distance := np.hypot(down - _REACH, along - _REACH):
            fit.add(distance, np.abs(padded[down : down + n, along : along + n] - values))
    return fit.mean_slope()


class _LogFit:
    """Many least-squares lines of log y against log x at once, leaving out each y ≤ floor."""

    def __init__(self, shape: tuple[int, ...], floor: float) -> None:
        self.sums, self.floor = np.zeros((5, *shape)), floor

    def add(self, x: float, y: Array) -> None:
        used = y > self.floor
        log_x, log_y = np.log(x) * used, np.log(np.where(used, y, 1))
        terms = used, log_x, log_y, log_x**2, log_x * log_y
        for total, term in zip(self.sums, terms, strict=True):
            total += term

    def mean_slope(self) -> float | NotApplicable:
        count, x, y, xx, xy = self.sums
        spread = count * xx - x**2
        fitted = spread > 1e-9
        if not fitted.any():
            return NotApplicable("too few values are above round-off to fit a slope")
        return float(np.mean((count * xy - x * y)[fitted] / spread[fitted]))


def _extent(values: Array) -> float:
    energy = np.cumsum(np.sort(np.abs(values).ravel() ** 2)[::-1])
    return float(np.searchsorted(energy, 0.99 * energy[-1]) + 1)
