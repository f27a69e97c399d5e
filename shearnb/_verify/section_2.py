"""Section 2: the pseudo-polar transform P, the weights w and the windowing W."""

import math
from functools import cache
from typing import Any

import numpy as np
import scipy.optimize
import scipy.signal
from hypothesis import strategies as st

from .. import reference
from .._fourier import grid_frequencies, ppft
from .._runtime.types import Array
from .._transform import ShearletTransform, options_of
from .._weights import grid_weights
from ..strategies import (
    calls_of,
    designs,
    dilations,
    images,
    impulse,
    largest_shear,
    oversamplings,
    ramps,
    transforms,
)
from ..windows import bump_window as V
from ..windows import scaling_window as W0
from ..windows import wavelet_window as W
from .claim import claim, excess, grid_for, inner, norm, relative_error, why_no_grid, worst


def indices(n: int, R: int) -> Array:
    """k and ℓ at each entry of a grid array, as one array [k or ℓ, sector, row, column]."""
    return np.mgrid[:2, -R * n // 2 : R * n // 2 + 1, -n // 2 : n // 2 + 1][1:]


def frequencies(n: int, R: int) -> Array:
    """ωx and ωy at each entry of a grid array, by (2.2) and (2.3)."""
    k, ell = indices(n, R)[:, 0]
    radial, sloped = 2 * k / R, -2 * k / R * 2 * ell / n
    return np.array([[sloped, radial], [radial, sloped]])


def square_for(w: Array) -> Any:
    """The images that these weights are for."""
    return images((w.shape[2] - 1,) * 2)


def sizes_of(w: Array) -> tuple[int, int]:
    """N and R of a grid array."""
    return w.shape[2] - 1, (w.shape[1] - 1) // (w.shape[2] - 1)


sides = st.sampled_from(range(2, 26, 2))
squares = sides.flatmap(lambda n: images((n, n)))
periods = st.none() | st.floats(24, 100)  # m₀: the default, or any from the largest N up


@claim("pseudo-polar transform", "(2.5)", x=squares, R=oversamplings, m0=periods)
def pseudo_polar_transform(x: Array, R: int, m0: float | None) -> float:
    """P I = Σ I(u, v) exp(−2πi (u ωx + v ωy) / m₀), at the frequencies of the grid."""
    n, omega = len(x), frequencies(len(x), R)
    phases = omega[..., None] * np.arange(-n // 2, n // 2) / (m0 or 2 * (R * n + 1) / R)
    along_u, along_v = np.exp(-2j * np.pi * phases)
    return worst(
        relative_error(ppft(x, oversampling=R, m0=m0), np.sum(along_v @ x * along_u, axis=-1)),
        relative_error(np.array(grid_frequencies(n, oversampling=R)), omega),
    )


def cosine_sums(w: Array, n: int, R: int) -> Array:
    """Each sector's Σ w cos(2π u ωx / m₀) cos(2π v ωy / m₀), at the lags 0 ≤ u, v < N.

    The two add up to the kernel K of (2.9). Theorem 2.1 asks that K be the impulse δ.
    """
    phases = frequencies(n, R).reshape(2, 2, -1, 1) * np.arange(n) / (2 * (R * n + 1) / R)
    along_u, along_v = np.cos(2 * np.pi * phases)
    # Both are [sector, point, lag]. The product sums over the points, and leaves [sector, v, u].
    return (w.reshape(*w.shape[:-2], -1, 1) * along_v).mT @ along_u


def kernel_matrix(basis: Array, n: int, R: int) -> Array:
    """A, whose columns are the kernels K of the basis functions. Its first row is the lag 0."""
    return cosine_sums(basis, n, R).sum(axis=1).reshape(len(basis), -1).T


def symmetric_basis(n: int, R: int) -> Array:
    """A basis of all weights with the symmetries [S1]–[S4]: an indicator for each (|k|, |ℓ|)."""
    k, ell = np.abs(indices(n, R))
    labels = k * (n + 1) + ell
    return np.array([labels == label for label in np.unique(labels)])


@cache
def exact_weights(size: tuple[int, int]) -> Array:
    """A symmetric solution w ≥ 0 of K = δ, for the size (N, R)."""
    basis = symmetric_basis(*size)
    A = kernel_matrix(basis, *size)
    return np.tensordot(scipy.optimize.nnls(A, impulse([len(A)], [0]))[0], basis, 1)


# Sizes this small have exact weights, though R is below the 16 that Theorem 2.1 needs in general.
exact = calls_of(exact_weights, size=st.sampled_from([(2, 4), (4, 8), (6, 16), (8, 4), (8, 8)]))
fitted = calls_of(grid_weights, n=sides, oversampling=oversamplings, design=designs)


@claim("isometry", "Theorem 2.1, if", w=exact, x=square_for)
def isometry(w: Array, x: Array) -> float:
    """If K = δ, then Σ w |P I|² = Σ |I|²."""
    return abs(norm(np.sqrt(w) * ppft(x, oversampling=sizes_of(w)[1])) ** 2 / norm(x) ** 2 - 1)


@claim("isometry condition", "Theorem 2.1, only if", w=fitted, x=square_for)
def isometry_condition(w: Array, x: Array) -> float:
    """For symmetric w, Σ w |P I|² = ⟨I, K ∗ I⟩. The theorem's "only if" follows from this."""
    n, R = sizes_of(w)
    K = np.pad(cosine_sums(w, n, R).sum(axis=0), (n - 1, 0), "reflect")
    energy = norm(np.sqrt(w) * ppft(x, oversampling=R)) ** 2
    return abs(inner(x, scipy.signal.fftconvolve(K, x, "valid")) / energy - 1)


@claim("printed isometry condition", "(2.10)", true=False, w=exact)
def printed_isometry_condition(w: Array) -> float:
    """False: isometric weights meet the printed condition, which has Ω² twice and not Ω¹."""
    K = 2 * cosine_sums(w, *sizes_of(w))[1]
    return relative_error(K, impulse(K.shape, (0, 0)))


def asymmetry(w: Array) -> float:
    """How much w changes if the sectors swap, or if k or ℓ is negated."""
    return worst(*(relative_error(np.flip(w, axis), w) for axis in range(3)))


@claim("weights' symmetries", "Section 2.1, [S1]–[S4]", w=fitted)
def symmetries(w: Array) -> float:
    """The fitted weights have the grid's symmetries, and are not negative."""
    return worst(asymmetry(w), relative_error(abs(w), w))


@claim("printed seams", "Section 2.2.1", true=False, n=sides, R=oversamplings)
def printed_seams(n: int, R: int) -> float:
    """False: basis functions on the printed seams, ωx = ωy, have the symmetries [S1]–[S4]."""
    return asymmetry(np.isclose(*frequencies(n, R)).astype(float))


def fit(design: str, n: int, R: int) -> Array:
    """Σ cᵢ wᵢ for a design's basis wᵢ, with the c ≥ 0 that best solves AᵀA c = Aᵀδ."""
    k, ell = np.abs(indices(n, R))
    top, seam = R * n // 2, ell == n // 2
    rim, inside = k == top, (k > 1) & (k < top)
    common, rays = [k == 0, rim & seam, rim & ~seam], [ell == i for i in range(n // 2 + 1)]
    near_rim = (k == top - 3) & seam
    basis = {
        "choice1": [*common, k == 1, near_rim, k * (inside & seam), k * (inside & ~seam)],
        "choice2": [*common, k * (~rim & seam), k * (~rim & ~seam)],
        "choice3": [k == 0, *(k * ray for ray in rays)],
        "printed choice3": [k == 0, *(inside & ray for ray in rays)],
    }[design]
    A = kernel_matrix(np.array(basis), n, R)
    return np.tensordot(scipy.optimize.nnls(A.T @ A, A[0])[0], basis, 1)


choices = st.sampled_from(["choice1", "choice2", "choice3"])
fit_sides = st.sampled_from(range(8, 22, 2))  # below 8 the lags are too few for a unique fit


# The normal equations square the condition number of A, and so lose half of the digits.
@claim("weights' fit", "Section 2.2", tolerance=1e-8, design=choices, n=fit_sides, R=oversamplings)
def weights_fit(design: str, n: int, R: int) -> float:
    """The three choices are the non-negative least-squares fits, here and in the reference."""
    both = grid_weights(n, oversampling=R, design=design), reference.grid_weights(n, R, design)
    return worst(*(relative_error(w, fit(design, n, R)) for w in both))


def condition_number(n: int, weights: Any, R: int = 8) -> float:
    low, high = ShearletTransform((n, n), oversampling=R, weights=weights).frame_bounds()
    return high / low


@claim("condition number", "Table 3", n=st.sampled_from([8, 16, 32, 64]), design=choices)
def small_condition_number(n: int, design: str) -> float:
    """At R = 8 and up to N = 64, each choice gives P*wP a condition number below 2."""
    return excess(condition_number(n, design), 2)


@claim("printed Choice 3", "Section 2.2.1", true=False, n=fit_sides)
def printed_choice_3(n: int) -> float:
    """False: Choice 3 as printed has a condition number below 2.

    Its basis lacks the factor |k|, and the radii 1 and RN/2.
    """
    return excess(condition_number(n, fit("printed choice3", n, 8)), 2)


unit = st.floats(-1, 1)


def radial_sum(xi: float, lowest: int, scales: range, d: int = 4, **ramp: Any) -> float:
    """W₀(d^−lowest ξ)² + Σ W(d⁻ʲ ξ)² over the scales j."""
    windows = W(xi / float(d) ** np.array(scales), dilation=d, **ramp)
    return float(W0(xi / d**lowest, dilation=d, **ramp) ** 2 + np.sum(windows**2))


@claim("radial partition", "(2.13)", xi=unit, j=st.integers(0, 5), d=dilations, nu=ramps)
def radial_partition(xi: float, j: int, d: int, nu: Any) -> float:
    """The squares of the radial windows up to the scale j sum to one on [−dʲ, dʲ]."""
    return abs(radial_sum(xi * d**j, -2, range(-2, j + 1), d, nu=nu) - 1)


@claim("angular partition", "(2.15)", xi=unit, j=st.integers(0, 6), nu=ramps)
def angular_partition(xi: float, j: int, nu: Any) -> float:
    """Σ V(2ʲξ − s)² = 1 on [−1, 1], over the shears |s| ≤ 2ʲ."""
    return abs(np.sum(V(2**j * xi - np.arange(-(2**j), 2**j + 1), nu=nu) ** 2) - 1)


# The paper's formulas give whole numbers if N is a power of 2, and R/2 a power of 4.
powers_of_2, twice_powers_of_4 = st.sampled_from([4, 8, 16, 32, 64]), st.sampled_from([2, 8, 32])


def tile_size_error(n: int, R: int, *, clipped: bool) -> float:
    """How far the tiles' shapes are from L¹ × L², with or without clipping at the grid's edge."""
    T, errors = ShearletTransform((n, n), oversampling=R, weights=None), []
    for cone, j, s in T.keys():
        first, last = max(4 ** (j - 1) * R / 2, 1), 4 ** (j + 1) * R / 2
        height = (min(last, R * n / 2) if clipped or j == T.scales[-1] else last) - first + 1
        on_seam = abs(s) == 2**j
        width = (n if j < 0 else n / 2 ** (j + on_seam)) + 1
        errors.append(abs(np.divide(T.tile_shape((cone, j, s)), (height, width)) - 1))
    return worst(*errors)


@claim("tile sizes", "(2.22), (2.23)", n=powers_of_2, R=twice_powers_of_4)
def tile_sizes(n: int, R: int) -> float:
    """A tile has L¹ rows and L² columns, if the radii stop at the grid's edge."""
    return tile_size_error(n, R, clipped=True)


@claim("printed tile sizes", "(2.22)", true=False, n=powers_of_2, R=twice_powers_of_4)
def printed_tile_sizes(n: int, R: int) -> float:
    """False: a tile has L¹ rows as printed, where only the finest scale stops at the edge."""
    return tile_size_error(n, R, clipped=False)


# Tiles of more than 65 columns take another way through the kernels, so a few images are wide.
narrow, wide = transforms(weights=None), transforms((66, 66), weights=None)
unweighted = st.integers(1, 8).flatmap(lambda i: wide if i == 8 else narrow)


@claim("tiles", "Definition 2.2", why_not=why_no_grid, T=unweighted, J=grid_for)
def tiles(T: ShearletTransform, J: Array) -> float:
    """A tile is the unitary inverse DFT of the grid times W(d⁻ʲ 2k/R) V(s − 2ʲ 2ℓ/N).

    That is Algorithm A.1's form of the definition. The low-pass has the window W₀ instead.
    """
    (n, R), d, nu = sizes_of(J), T.dilation, options_of(T)["nu"]
    top = R * n // 2  # the largest radius, and the row of k = 0
    k, ell = np.arange(1, top + 1), np.arange(-n // 2, n // 2 + 1)
    cones = np.array([J[0, top + k], J[0, top - k], J[1, top + k], J[1, top - k]])
    c, errors = T.window(J), []
    for j in T.scales:
        xi, seam = 2 * k / R / d**j, largest_shear(j, d)
        rows = (1 / d <= xi) & (xi <= d)
        ring = cones[:, rows] * W(xi[rows, None], nu=nu, dilation=d)
        for s in range(-seam, seam + 1):
            eta = (s * n - seam * 2 * ell) / n
            block = ring[..., abs(eta) <= 1] * V(eta[abs(eta) <= 1], nu=nu)
            found = [c[cone, j, s] for cone in (11, 12, 21, 22)]
            errors.append(abs(found - np.fft.ifft2(block, norm="ortho")))
    peak = d ** T.scales[0] * R / 2  # the radius of the coarsest scale, where W₀ reaches zero
    k = np.arange(-min(math.ceil(peak), top), min(math.ceil(peak), top) + 1)
    centre = J[:, top + k] * W0(k[:, None] / peak, nu=nu, dilation=d)
    return worst(*errors, abs(c.lowpass - np.fft.ifft2(centre, norm="ortho"))) / worst(abs(J))


@claim("windowing", "Theorem 2.3", why_not=why_no_grid, T=unweighted, J=grid_for)
def windowing(T: ShearletTransform, J: Array) -> float:
    """The digital shearlets are a Parseval frame on the grid: ‖W J‖ = ‖J‖ and W*W J = J."""
    c = T.window(J)
    return worst(abs(norm(c.ravel()) / norm(J) - 1), relative_error(T.window_adjoint(c), J))
