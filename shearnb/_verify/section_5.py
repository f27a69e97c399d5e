"""Section 5 and the appendix: the windows, the fractional Fourier transform and the adjoints."""

import math
from typing import Any

import numpy as np
import scipy.special
from hypothesis import strategies as st

from .._fourier import frft, ppft, ppft_adjoint
from .._runtime.types import Array
from ..strategies import (
    dilations,
    images,
    named_ramps,
    noise,
    oversamplings,
    ramps,
    seeds,
    transforms,
)
from ..windows import bump_window, ramp, scaling_window, wavelet_window
from .claim import (
    always_applies,
    claim,
    flat,
    image_for,
    inner,
    noise_like,
    norm,
    relative_error,
    worst,
)
from .section_2 import periods, radial_sum, squares, unit


@claim("ramps", "(5.1)", x=st.floats(-0.5, 1.5), nu=named_ramps)
def ramp_formulas(x: float, nu: str) -> float:
    """Each ramp is its formula on [0, 1] and constant beyond, with ν(x) + ν(1 − x) = 1."""
    y = min(max(x, 0), 1)
    rising, falling = (math.exp(-1 / z) if z else 0 for z in (y, 1 - y))
    formulas = {
        "quadratic": 2 * y**2 if y <= 1 / 2 else 1 - 2 * (1 - y) ** 2,
        "septic": scipy.special.betainc(4, 4, y),  # the integral of 140 y³ (1 − y)³
        "smooth": rising / (rising + falling),
    }
    return worst(abs(ramp(x, nu=nu) - formulas[nu]), abs(ramp([x, 1 - x], nu=nu).sum() - 1))


@claim("windows", "Section 5.1.3", xi=st.floats(-5, 5), d=dilations, nu=ramps)
def window_formulas(xi: float, d: int, nu: Any) -> float:
    """W₀ and W are Meyer's, and V(ξ)² = ν(1 − |ξ|). So each is zero off its stated support."""
    low, high = np.pi / 2 * ramp([(d * abs(xi) - 1) / (d - 1), (abs(xi) - 1) / (d - 1)], nu=nu)
    return worst(
        abs(scaling_window(xi, nu=nu, dilation=d) - np.cos(low)),
        abs(wavelet_window(xi, nu=nu, dilation=d) - np.sin(low) * np.cos(high)),
        abs(bump_window(xi, nu=nu) ** 2 - ramp(1 - abs(xi), nu=nu)),
    )


@claim("printed bump", "Section 5.1.3", true=False, xi=unit)
def printed_bump(xi: float) -> float:
    """False: with V(ξ)² = ν(1 + ξ) + ν(1 − ξ) on [−1, 1], the shifts of V² sum to one."""
    shifts = [xi - s for s in (-1, 0, 1) if abs(xi - s) <= 1]
    return abs(sum(float(ramp(1 + eta) + ramp(1 - eta)) for eta in shifts) - 1)


@claim("printed lowest scale", "Algorithm A.1", true=False, R=oversamplings, k=st.integers(0, 4))
def printed_lowest_scale(R: int, k: int) -> float:
    """False: the scales from −⌈log₄(R/4)⌉ on, with the low-pass, cover each radius k.

    At the paper's R = 8, this lowest scale happens to be the right one, −⌈log₄(R/2)⌉.
    """
    lowest, printed = (-math.ceil(math.log2(R / divisor) / 2) for divisor in (2, 4))
    return abs(radial_sum(2 * k / R, lowest, range(printed, 2)) - 1)


signals = st.integers(1, 400).flatmap(lambda length: images((length,)))
# The direct sum loses a digit for each digit of j k α, so α is a fraction, reduced exactly.
FRACTION = 2**20
numerators = st.integers(-FRACTION, FRACTION)


@claim("frFT", "Section 5.2", x=signals, p=numerators)
def fractional_transform(x: Array, p: int) -> float:
    """F^α x (k) = Σ x(j) exp(−2πi j k α), here for α = p / 2²⁰. For α = 1/n it is the DFT."""
    j = np.arange(len(x)) - len(x) // 2
    direct = x @ np.exp(-2j * np.pi / FRACTION * (np.outer(j, j) * p % FRACTION))
    dft = np.fft.fftshift(np.fft.fft(np.fft.ifftshift(x)))
    errors = norm(frft(x, p / FRACTION) - direct), norm(frft(x, 1 / len(x)) - dft)
    return worst(*errors) / norm(dft)


@claim("frFT adjoint", "Section 5.3", x=signals, alpha=unit, seed=seeds)
def fractional_adjoint(x: Array, alpha: float, seed: int) -> float:
    """⟨F^α x, y⟩ = ⟨x, F^−α y⟩ for real α."""
    y = noise(x.shape, seed, "complex128")
    return abs(inner(frft(x, alpha), y) - inner(x, frft(y, -alpha))) / (norm(x) * norm(y))


@claim("pseudo-polar adjoint", "Algorithm A.2", x=squares, R=oversamplings, m0=periods, seed=seeds)
def pseudo_polar_adjoint(x: Array, R: int, m0: float | None, seed: int) -> float:
    """⟨P I, J⟩ = ⟨I, P* J⟩ for noise J, against ‖P I‖, the usual size of either side."""
    Px = ppft(x, oversampling=R, m0=m0)
    J = noise(Px.shape, seed, "complex128")
    return abs(inner(Px, J) - inner(x, ppft_adjoint(J, m0=m0))) / norm(Px)


@claim("printed adjoint", "Algorithm A.2", true=False, x=squares, R=oversamplings)
def printed_adjoint(x: Array, R: int, *, corrected: bool = False) -> float:
    """False: part (e) as printed is P*. It has F₁ for F₁*, and does not transpose Ω² back."""
    J, n, m = ppft(x, oversampling=R), len(x), R * len(x) + 1
    # Along each row k: the frFT with −α, cropped from N + 1 to N points.
    rows = [frft(J[:, k + m // 2], k / (m * n / 2))[:, :n] for k in range(-(m // 2), m // 2 + 1)]
    # Down each column: F₁ or its adjoint, cropped from m to N points.
    columns = frft(np.transpose(rows), -1 / m if corrected else 1 / m)
    first, second = columns[..., m // 2 - n // 2 : m // 2 + n // 2].transpose(1, 2, 0)
    return relative_error(first + (second.T if corrected else second), ppft_adjoint(J))


tight_or_not = transforms(tight=st.booleans())


@claim("adjoint", "Section 5.3", why_not=always_applies, T=tight_or_not, x=image_for, seed=seeds)
def adjoint(T: Any, x: Array, seed: int) -> float:
    """⟨S I, c⟩ = ⟨I, S* c⟩ for noise c, against ‖S I‖, the usual size of either side."""
    Sx = T.forward(x)
    c = noise_like(Sx, seed)
    return abs(inner(flat(Sx), flat(c)) - inner(x, T.adjoint(c))) / norm(flat(Sx))
