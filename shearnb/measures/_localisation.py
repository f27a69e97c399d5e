"""[D4] The decay and the smoothness of an atom, in space and in frequency."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.fft

from .._runtime.types import Array
from .._transform import ShearletTransform
from ._atoms import probed
from ._images import reference_atom
from ._protocol import NotApplicable, Scores, checked_method, not_applicable
from ._shearlets import NEEDS_GRID, Transform

_NAMES = ("M_decay1", "M_supp", "M_decay2", "M_smooth1", "M_smooth2")
_REACH = 4  # of the Hölder fit, in pixels
_CENTRAL_ROWS = 62  # their median Hölder exponent gives the published and the logged M_smooth1
_ROUND_OFF = 1e-13  # relative to the peak; a compactly supported atom has nothing else outside


def localisation(transform: Transform, *, method: str = "text") -> Scores:
    """[D4] Decay, support and smoothness of the atom for horizontal lines at a middle scale.

    M_decay1 (space) and M_decay2 (frequency) are mean slopes of log|value| against log distance,
    along 2N half lines. M_supp is the spectrum's largest modulus within 3 bins of zero, relative to
    its peak. M_smooth1 and M_smooth2 are mean local Hölder exponents.

    The text takes the sum of two shearlets, and fits a monotone majorant. The authors' protocol
    takes the published `reference_atom` with no majorant, the bins −4 to 2 for M_supp, and for
    M_smooth1 the median over the 62 central rows.

    Other transforms, and the comparable method, take the atom of their middle scale. That method
    adds its frequency, and the fewest pixels and bins that hold 99% of its energy. It gives a
    decay rate of −∞ if most half lines end in zeros, as compact support beats every power.
    """
    method, frame = checked_method(method), probed(transform)
    centre = frame.side // 2
    authors, cutoff = method == "authors", _ROUND_OFF
    if authors and not isinstance(transform, ShearletTransform):
        return not_applicable(_NAMES, NEEDS_GRID)
    if isinstance(transform, ShearletTransform) and method != "comparable":
        # The paper leaves only exact zeros out of its fits.
        atom, cutoff = reference_atom(transform, as_published=authors), 0.0
    elif not frame.scales:
        return not_applicable(_NAMES, "the transform has no band with a scale")
    else:
        scale = frame.middle_scale()
        atom = frame.atom((frame.aligned(scale, 0) or frame.at_scale(scale))[0])
    spectrum = scipy.fft.fftshift(scipy.fft.fft2(scipy.fft.ifftshift(atom)))
    near_zero = slice(centre - 4, centre + 3) if authors else slice(centre - 3, centre + 4)
    in_space = holder_exponents(atom, cutoff)
    central = in_space[max(centre - _CENTRAL_ROWS // 2, 0) : centre + _CENTRAL_ROWS // 2]
    scores: Scores = {
        "M_decay1": _mean(decay_rates(atom, cutoff, majorant=not authors)),
        "M_supp": float(np.abs(spectrum[near_zero, near_zero]).max() / np.abs(spectrum).max()),
        "M_decay2": _mean(decay_rates(spectrum, cutoff, majorant=not authors)),
        "M_smooth1": float(np.nanmedian(central)) if authors else _mean(in_space),
        "M_smooth2": _mean(holder_exponents(spectrum, cutoff)),
    }
    if method == "comparable":
        scores |= {"pixels": _extent(atom), "bins": _extent(spectrum)}
        scores["frequency"] = frame.frequency(scale)
        for name, modulus in (("M_decay1", np.abs(atom)), ("M_decay2", np.abs(spectrum))):
            ends_of_half_lines = [modulus[-1], modulus[:, -1]]
            if np.median(ends_of_half_lines) <= _ROUND_OFF * modulus.max():
                scores[name] = -math.inf
    return scores


def decay_rates(values: Array, cutoff: float = 0, *, majorant: bool) -> Array:
    """The log-log slopes from the middle row downwards, and from the middle column rightwards."""
    half, modulus = len(values) // 2, np.abs(values)
    lines = np.hstack([modulus[half:], modulus.T[half:]])
    if majorant:
        lines = np.maximum.accumulate(lines[::-1])[::-1]
    return _log_slopes(enumerate(lines, start=1), cutoff * modulus.max())


def holder_exponents(values: Array, cutoff: float = 0) -> Array:
    """At each pixel p₀, the log-log slope of |I(p) − I(p₀)| against |p − p₀| for p nearby."""
    padded, n = np.pad(values, _REACH, constant_values=np.nan), len(values)
    differences = (
        (distance, np.abs(padded[down : down + n, along : along + n] - values))
        for down, along in np.ndindex(2 * _REACH + 1, 2 * _REACH + 1)
        if (distance := math.hypot(down - _REACH, along - _REACH))
    )
    return _log_slopes(differences, cutoff * np.abs(values).max())


def _log_slopes(points: Iterable[tuple[float, Array]], negligible: float) -> Array:
    """The least-squares slope of log y against log x, for each entry of the arrays y.

    Each y ≤ `negligible` is left out. The slope is NaN where that leaves fewer than two x.
    """
    count: Any = 0  # like the sums, it becomes an array
    sum_x = sum_y = sum_xx = sum_xy = count
    for x, y in points:
        used = y > negligible
        log_x, log_y = np.log(x) * used, np.log(np.where(used, y, 1))
        count, sum_x, sum_y = count + used, sum_x + log_x, sum_y + log_y
        sum_xx, sum_xy = sum_xx + log_x**2, sum_xy + log_x * log_y
    spread = count * sum_xx - sum_x**2  # zero but for round-off, if all x are equal
    return (count * sum_xy - sum_x * sum_y) / np.where(spread > 1e-9, spread, np.nan)


def _mean(slopes: Array) -> float | NotApplicable:
    if np.isnan(slopes).all():
        return NotApplicable("too few values are above round-off to fit a slope")
    return float(np.nanmean(slopes))


def _extent(values: Array) -> float:
    """The fewest entries that hold 99% of the energy."""
    energy = np.cumsum(np.sort(np.abs(values).ravel() ** 2)[::-1])
    return float(np.searchsorted(energy, 0.99 * energy[-1]) + 1)
