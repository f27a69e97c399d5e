"""The Meyer windows: W₀ and W along the radius, V across it, all built from a ramp ν."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._runtime import checks
from ._runtime.types import Array

__all__ = ["bump_window", "ramp", "scaling_window", "wavelet_window"]


def _quadratic(x: Array) -> Array:
    return 2 * x**2


def _septic(x: Array) -> Array:
    return x**4 * (35 - 84 * x + 70 * x**2 - 20 * x**3)


def _smooth(x: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        odds = np.exp(1 / (1 - x) - 1 / x)
    ramp: Array = odds / (1 + odds)
    return ramp


# Each gives ν on [0, ½]. They are C¹ (the paper's), C³ and C^∞.
RAMPS: dict[str, Callable[[Array], Array]] = {
    "quadratic": _quadratic,
    "septic": _septic,
    "smooth": _smooth,
}


def ramp(x: ArrayLike, *, nu: str = "quadratic") -> Array:
    """ν(x), which rises from 0 at x = 0 to 1 at x = 1, with ν(x) + ν(1 − x) = 1."""
    clipped = np.abs(np.clip(np.asarray(x, float), 0, 1))  # clip keeps the sign of −0.0
    lower = RAMPS[checks.choice(nu, "nu", RAMPS)](np.minimum(clipped, 1 - clipped))
    return np.where(clipped <= 0.5, lower, 1 - lower)


def scaling_window(xi: ArrayLike, *, nu: str = "quadratic", dilation: int = 4) -> Array:
    """W₀(ξ): one up to |ξ| = 1/d and zero from |ξ| = 1 on, for the dilation d."""
    # The paper's cosine, as the sine of the mirrored ramp: exactly zero outside the support.
    window: Array = np.sin(np.pi / 2 * ramp(dilation * (1 - np.abs(xi)) / (dilation - 1), nu=nu))
    return window


def wavelet_window(xi: ArrayLike, *, nu: str = "quadratic", dilation: int = 4) -> Array:
    """W(ξ), supported on 1/d ≤ |ξ| ≤ d, with W₀(ξ)² + W(ξ)² = W₀(ξ/d)²."""
    radius = np.abs(xi)
    rising = np.sin(np.pi / 2 * ramp((dilation * radius - 1) / (dilation - 1), nu=nu))
    return np.where(
        radius <= 1, rising, scaling_window(radius / dilation, nu=nu, dilation=dilation)
    )


def bump_window(xi: ArrayLike, *, nu: str = "quadratic") -> Array:
    """V(ξ) = √ν(1 − |ξ|), whose squared integer shifts sum to one."""
    window: Array = np.sqrt(ramp(1 - np.abs(xi), nu=nu))
    return window
