"""The direct inverse of the pseudo-polar Fourier transform.

The method is that of Averbuch, Coifman, Donoho, Israeli and Shkolnisky, for any oversampling R.
It resamples to the Cartesian frequencies h·(x, y), with h = R / (RN + 1) and |x|, |y| ≤ N/2, one
square ring at a time from the outside in. On the line through a side of ring r, the spectrum is a
trigonometric polynomial with N coefficients. It is known at N + 1 pseudo-polar points inside the
ring, and at the Cartesian points outside it. A least-squares fit to both gives the side.
"""

from fractions import Fraction

import numpy as np
import scipy.fft
import scipy.linalg
from numpy.typing import ArrayLike

from .._fourier import Grid, apply_frft, plan_frft
from .._runtime import checks
from .._runtime.memory.cache import cached
from .._runtime.public import public
from .._runtime.types import DOUBLE, Array, complex_type, precision_of


@public
@checks.quiet_arithmetic
def ippft_direct(grid: ArrayLike) -> Array:
    """Invert `ppft` (with its default m₀) without iterating.

    It reads only every R-th row of the grid. So it is exact on the transform of an image, but for
    a grid that was changed or is noisy, the least-squares solution of `ippft` is the better one.

    Parameters
    ----------
    grid : array, shape (..., 2, RN + 1, N + 1)

    Returns
    -------
    complex array, shape (..., N, N)
    """
    values = checks.clean(grid, "grid")
    layout = Grid.of_array(values.shape)
    batch = values.shape[:-3]
    result = np.empty((*batch, layout.n, layout.n), complex_type(precision_of(values.dtype)))
    for index in np.ndindex(batch):
        result[index] = _invert(layout, values[index][:, :: layout.oversampling].astype(complex))
    checks.require_finite_result(result, values, "grid")
    return result


def _invert(grid: Grid, rows: Array) -> Array:
    """The image, from the rows k = R·r of a grid array."""
    half, step = grid.n // 2, _cartesian_step(grid)
    points, pixels = range(-half, half + 1), range(-half, half)
    evaluate = plan_frft(step, pixels, points, DOUBLE)
    correlate = plan_frft(-step, points, pixels, DOUBLE)
    inverse_columns = _inverse_columns(grid)
    cartesian = np.zeros((grid.n + 1, grid.n + 1), complex)

    for r in range(half, 0, -1):
        low, high, inside = half - r, half + r, slice(half - r, half + r + 1)
        # The four sides, each by increasing frequency. The slope ℓ runs against it where k > 0.
        polar = np.vstack([rows[:, low], rows[:, high, ::-1]])
        outer = np.stack([cartesian[low], cartesian[:, low], cartesian[high], cartesian[:, high]])
        polar_weights, outer_weights = _spacings(grid, r)
        correlate_polar = plan_frft(-step * r / half, points, pixels, DOUBLE)
        # The right sides of the fits' normal equations, whose matrix is Toeplitz.
        moments = apply_frft(correlate_polar, polar * polar_weights)
        moments += apply_frft(correlate, outer * outer_weights)
        sides = apply_frft(evaluate, _solve_toeplitz(inverse_columns[r - 1], moments))[:, inside]
        cartesian[low, inside], cartesian[inside, low] = sides[:2]
        cartesian[high, inside], cartesian[inside, high] = sides[2:]
    cartesian[half, half] = rows[:, half].mean()

    # The outermost ring's points are the Cartesian ones, so its fit also undoes the 2-D transform.
    for _ in range(2):
        moments = apply_frft(correlate, cartesian * _spacings(grid, half)[0])
        cartesian = _solve_toeplitz(inverse_columns[-1], moments).T
    return cartesian


def _cartesian_step(grid: Grid) -> Fraction:
    return 2 / grid.default_m0


def _spacings(grid: Grid, r: int) -> tuple[Array, Array]:
    """The share of the period around each polar and each Cartesian point on a line of ring r.

    As weights, they keep the normal equations near the identity.
    """
    half, step = grid.n // 2, float(_cartesian_step(grid))
    index = np.arange(-half, half + 1)
    outside = np.abs(index) > r
    points = np.concatenate([index[index < -r], index * r / half, index[index > r]]) * step
    around = np.concatenate([points[-1:] - 1, points, points[:1] + 1])
    shares, polar = (around[2:] - around[:-2]) / 2, slice(half - r, half - r + len(index))
    outer = np.zeros(len(index))
    outer[outside] = np.delete(shares, polar)
    return shares[polar], outer


@cached
def _inverse_columns(grid: Grid) -> Array:
    """For each ring r ≥ 1, the first column of the inverse of its normal equations' matrix."""
    half, step = grid.n // 2, _cartesian_step(grid)
    points, lags = range(-half, half + 1), range(grid.n)
    cartesian = plan_frft(step, points, lags, DOUBLE)
    columns = np.empty((half, grid.n))
    for r in range(1, half + 1):
        polar_weights, outer_weights = _spacings(grid, r)
        kernel = apply_frft(plan_frft(step * r / half, points, lags, DOUBLE), polar_weights)
        kernel += apply_frft(cartesian, outer_weights)
        columns[r - 1] = scipy.linalg.solve_toeplitz(kernel.real, np.eye(1, grid.n)[0])
    return columns


def _solve_toeplitz(inverse_column: Array, right_sides: Array) -> Array:
    """Solve a symmetric Toeplitz system for each row, by the formula of Gohberg and Semencul.

    With x the first column of T⁻¹, and A, B the lower triangular Toeplitz matrices whose first
    columns are x and (0, xₙ₋₁, …, x₁): T⁻¹ = (A Aᵀ − B Bᵀ) / x₀.
    """
    n = len(inverse_column)
    length = scipy.fft.next_fast_len(2 * n)
    factors = scipy.fft.fft([inverse_column, np.append(0, inverse_column[:0:-1])], length)[:, None]
    halfway = scipy.fft.ifft(factors.conj() * scipy.fft.fft(right_sides, length))[..., :n]
    first, second = factors * scipy.fft.fft(halfway, length)
    return scipy.fft.ifft(first - second)[:, :n] / inverse_column[0]
