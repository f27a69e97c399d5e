"""The Meyer windows: W₀ and W along the radius, V across it, all built from a ramp ν.

``nu`` names a ramp: ``"quadratic"`` (the paper's, which is C¹), ``"septic"`` (C³) or ``"smooth"``
(C^∞). Or it is a function of your own on [0, 1], which takes an array or one number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._runtime.types import Array

__all__ = ["bump_window", "ramp", "scaling_window", "wavelet_window"]

Ramp = str | Callable[[Any], Any]

# A user's ramp is checked at these x, at every x that is asked for, and at 1 − x for all of them.
_CHECKED_AT = np.linspace(0, 0.5, 513)
_ROUND_OFF = 1e-10  # room for the cancellation in a polynomial of high degree


def _quadratic(x: Array) -> Array:
    return 2 * x**2


def _septic(x: Array) -> Array:
    return x**4 * (35 - 84 * x + 70 * x**2 - 20 * x**3)


def _smooth(x: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        odds = np.exp(1 / (1 - x) - 1 / x)
    return odds / (1 + odds)


# Each gives ν on [0, ½].
RAMPS: dict[str, Callable[[Array], Array]] = {
    "quadratic": _quadratic,
    "septic": _septic,
    "smooth": _smooth,
}


def ramp(x: ArrayLike, *, nu: Ramp = "quadratic") -> Array:
    """ν(x), which rises from 0 at x = 0 to 1 at x = 1, with ν(x) + ν(1 − x) = 1.

    A function `nu` that does not is refused, with the first x at which it fails.
    """
    if not callable(nu) and not (isinstance(nu, str) and nu in RAMPS):
        raise ValueError(
            f"nu must be one of {', '.join(map(repr, RAMPS))} or a function; got {nu!r}"
        )
    clipped = np.abs(np.clip(np.asarray(x, float), 0, 1))  # clip keeps the sign of −0.0
    # The upper half is the mirror image of the lower, so the squared windows sum to 1 exactly.
    folded = np.minimum(clipped, 1 - clipped)
    lower = tabulated(nu, folded)(folded) if callable(nu) else RAMPS[nu](folded)
    return np.where(clipped <= 0.5, lower, 1 - lower)


def scaling_window(xi: ArrayLike, *, nu: Ramp = "quadratic", dilation: int = 4) -> Array:
    """W₀(ξ): one up to |ξ| = 1/d and zero from |ξ| = 1 on, for the dilation d."""
    _check_dilation(dilation)
    # The paper's cosine, as the sine of the mirrored ramp: exactly zero outside the support.
    return np.sin(np.pi / 2 * ramp(dilation * (1 - np.abs(xi)) / (dilation - 1), nu=nu))


def wavelet_window(xi: ArrayLike, *, nu: Ramp = "quadratic", dilation: int = 4) -> Array:
    """W(ξ), supported on 1/d ≤ |ξ| ≤ d, with W₀(ξ)² + W(ξ)² = W₀(ξ/d)²."""
    _check_dilation(dilation)
    radius = np.abs(xi)
    rising = np.sin(np.pi / 2 * ramp((dilation * radius - 1) / (dilation - 1), nu=nu))
    falling = scaling_window(radius / dilation, nu=nu, dilation=dilation)
    return np.where(radius <= 1, rising, falling)


def bump_window(xi: ArrayLike, *, nu: Ramp = "quadratic") -> Array:
    """V(ξ) = √ν(1 − |ξ|), whose squared integer shifts sum to one.

    The paper prints √(ν(1 + ξ) + ν(1 − ξ)), which is √2 at 0; see docs/differences.md.
    """
    return np.sqrt(ramp(1 - np.abs(xi), nu=nu))


def _check_dilation(dilation: float) -> None:
    if not np.all(np.isfinite(d := np.asarray(dilation, float)) & (d > 1)):
        raise ValueError(f"dilation, the ratio between scales, must be above 1; got {dilation}")


@dataclass(frozen=True, eq=False)
class RampTable:
    """The checked values of a user's ν. The pickle of a transform with that ramp names this class.

    A function can change with its variables, and a pickle would keep only its name. A table lasts.
    """

    points: Array
    values: Array

    def __call__(self, x: Array) -> Array:
        return np.interp(x, self.points, self.values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RampTable) and np.array_equal(self.values, other.values)


def tabulated(nu: Callable[[Any], Any], x: Array) -> RampTable:
    """A table of a user's ν that holds these 0 ≤ x ≤ ½, after checking that it is a ramp."""
    if isinstance(nu, RampTable):
        return nu
    # Points from ½ up have an exact mirror image, so that points[::-1] is exactly 1 − points.
    upper = np.unique(1 - np.append(_CHECKED_AT, x[~np.isnan(x)]))
    points = np.union1d(1 - upper, upper)
    values = _evaluated(nu, points)
    failures = {
        "ν(0) must be 0": (points == 0) & (abs(values) > _ROUND_OFF),
        "ν(1) must be 1": (points == 1) & (abs(values - 1) > _ROUND_OFF),
        "ν(x) + ν(1 − x) must be 1": abs(values + values[::-1] - 1) > _ROUND_OFF,
        "ν must not fall": np.diff(values, prepend=0) < -_ROUND_OFF,
    }
    for rule, fails in failures.items():
        if fails.any():
            at = fails.argmax()
            raise ValueError(
                f"nu is not a ramp: {rule}, but this fails at x = {points[at]:.10g}, where "
                f"ν(x) = {values[at]:.12g} and ν(1 − x) = {values[-1 - at]:.12g}"
            )
    values[points == 0], values[points == 0.5] = 0, 0.5  # without their round-off
    return RampTable(points, values.clip(min=0))


def _evaluated(nu: Callable[[Any], Any], points: Array) -> Array:
    with np.errstate(all="ignore"):  # as in exp(−1/x) at x = 0
        try:
            values = np.array(nu(points.copy()))
        except (TypeError, ValueError):  # it is written for one number, with `if` or `math`
            values = np.array([nu(point) for point in points])
    if values.shape != points.shape or values.dtype.kind not in "biuf":
        raise ValueError("nu must return one real number for each x")
    if not np.isfinite(values).all():
        raise ValueError(f"nu is not finite at x = {points[~np.isfinite(values)][0]:.10g}")
    return values.astype(float)
