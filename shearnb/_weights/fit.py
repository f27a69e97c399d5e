"""The paper's three choices of weights, each fitted in a small basis.

The weights are exact if the kernel of P*wP is the impulse δ (Theorem 2.1). With the kernels of the
basis functions at the lags 0 ≤ u, v < N as the columns of A, the published weights are the
non-negative least-squares solution of the normal equations AᵀA c = Aᵀδ.

Weights have all the grid's symmetries, so only the quadrant [k ≥ 0, ℓ ≥ 0] is handled here.
"""

import numpy as np
import scipy.fft
import scipy.optimize

from .._fourier import Grid, as_gains, ppft_plan
from .._runtime.types import DOUBLE, Array
from .gram import corner_response

Basis = list[tuple[Array, Array]]  # each function is a product: (profile in k, profile in ℓ)


def fit_choice1(grid: Grid) -> Array:
    """Seven functions. The *seam* is the diagonals |ℓ| = N/2, and the *rim* is |k| = RN/2."""
    k, seam = _coordinates(grid)
    everywhere, rim = np.ones_like(seam), k == grid.k_max
    inside = k * ((k > 1) & ~rim)
    basis = [
        (k == 0, everywhere),
        (k == 1, everywhere),
        (rim, seam),
        (rim, ~seam),
        (inside, seam),
        (k == grid.k_max - 3, seam),  # the paper's w₆
        (inside, ~seam),
    ]
    return _fit(grid, basis)


def fit_choice2(grid: Grid) -> Array:
    """Five functions: the centre, and the rim and |k| inside it, on the seam and off it."""
    k, seam = _coordinates(grid)
    rim = k == grid.k_max
    inside = k * ~rim
    basis = [
        (k == 0, np.ones_like(seam)),
        (rim, seam),
        (rim, ~seam),
        (inside, seam),
        (inside, ~seam),
    ]
    return _fit(grid, basis)


def fit_choice3(grid: Grid) -> Array:
    """The centre, and |k| on the rays of each |ℓ|; the paper omits the |k| (docs/differences.md).

    There are N/2 + 2 functions, too many to transform. But the kernel of the ray ℓ at the lag
    (u, v) is Σₖ |k| cos(2π k (v N/2 − u ℓ) / period), so all of them are look-ups in one table.
    """
    n, last_slope = grid.n, grid.n // 2
    k, slopes = np.arange(grid.k_max + 1), np.arange(last_slope + 1)
    period, offsets = (2 * grid.k_max + 1) * last_slope, np.arange(n * n)
    table = 2 * scipy.fft.rfft(k, period).real  # Σ |k| cos over ±k
    table = table[np.minimum(offsets, period - offsets)]
    copies = np.where(slopes == 0, 0.5, 1)  # ℓ = 0 is one ray, not two

    def sector(u: Array | int, v: Array | int) -> Array:
        across, along = np.multiply.outer(u, slopes), np.multiply.outer(v, [last_slope])
        return table[along + across] + table[np.abs(along - across)]

    normal = np.zeros((last_slope + 2, last_slope + 2))
    for v in range(n):
        u = np.arange(v + 1)
        rows = np.full((v + 1, last_slope + 2), 2.0 * (n + 1))  # the centre has 2(N + 1) entries
        rows[:, 1:] = (sector(u, v) + sector(v, u)) * copies
        if v == 0:
            at_zero = rows[0].copy()  # Aᵀδ, the right-hand side
        rows[:v] *= np.sqrt(2)  # the lag (v, u) has the same row
        normal += rows.T @ rows
    coefficients = _solve(normal, at_zero)
    weights = np.outer(k, coefficients[1:])
    weights[0] = coefficients[0]
    return weights


def _coordinates(grid: Grid) -> tuple[Array, Array]:
    return np.arange(grid.k_max + 1), np.arange(grid.n // 2 + 1) == grid.n // 2


def _fit(grid: Grid, basis: Basis) -> Array:
    plan = ppft_plan(grid, grid.default_m0, DOUBLE)
    kernels = np.empty((len(basis), grid.n**2))
    for kernel, function in zip(kernels, basis, strict=True):
        gains = as_gains(np.outer(*function), DOUBLE)
        kernel[:] = corner_response(plan, gains).ravel()
    coefficients = _solve(np.einsum("il,jl->ij", kernels, kernels), kernels[:, 0])
    radial, angular = (np.array(profiles, float) for profiles in zip(*basis, strict=True))
    return np.einsum("ik,il->kl", radial * coefficients[:, None], angular)


def _solve(normal: Array, at_zero: Array) -> Array:
    # SciPy's default of three steps for each unknown is raised, so that it never gives up.
    return scipy.optimize.nnls(normal, at_zero, maxiter=100 * len(normal))[0]
