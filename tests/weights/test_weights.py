"""Weights: the fits, Theorem 2.1 and Proposition 3.1."""

from functools import cache

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
from direct_sums import relative_error
from shearnb import ShearletTransform, grid_weights, ppft
from strategies import designs, generators, noise, oversamplings, ramps, sides


def coordinates(n, oversampling):
    k = np.abs(np.arange(oversampling * n + 1) - oversampling * n // 2)
    return np.broadcast_arrays(k[:, None], np.abs(np.arange(n + 1) - n // 2), np.ones((2, 1, 1)))[
        :2
    ]


def kernels(functions, n, oversampling):
    """The matrix A: Σ w cos(2π(u ωx + v ωy)/m₀) at the lags 0 ≤ u, v < N, for each function."""
    omega_x, omega_y = (omega.ravel() for omega in direct_sums.grid_points(n, oversampling))
    u, v = (lag.ravel() for lag in np.indices((n, n)))
    m0 = 2 * (oversampling * n + 1) / oversampling
    cosines = np.cos(2 * np.pi / m0 * (np.outer(u, omega_x) + np.outer(v, omega_y)))
    return cosines @ functions.reshape(len(functions), -1).T


def basis(design, n, oversampling):
    k, ell = coordinates(n, oversampling)
    top, seam = oversampling * n // 2, ell == n // 2
    if design == "choice3":
        return np.array([k == 0] + [k * (ell == i) for i in range(n // 2 + 1)], float)
    inside = k * (k < top) * (k > 1 if design == "choice1" else 1)
    functions = [k == 0, (k == top) & seam, (k == top) & ~seam, inside * seam, inside * ~seam]
    extra = [k == 1, (k == top - 3) & seam] if design == "choice1" else []
    return np.array(functions + extra, float)


@pytest.mark.parametrize("design", ["choice1", "choice2", "choice3"])
@pytest.mark.parametrize(("n", "oversampling"), [(8, 8), (14, 2), (16, 4), (20, 8)])
def test_fits_solve_the_normal_equations_built_by_direct_sums(design, n, oversampling):
    functions = basis(design, n, oversampling)
    A = kernels(functions, n, oversampling)
    expected = np.tensordot(scipy.optimize.nnls(A.T @ A, A[0])[0], functions, 1)
    actual = grid_weights(n, oversampling=oversampling, design=design)
    assert relative_error(actual, expected) < 1e-6  # the normal equations square the condition


@given(sides, oversamplings, designs)
def test_weights_are_symmetric_and_make_a_good_frame(n, oversampling, design):
    w = grid_weights(n, oversampling=oversampling, design=design)
    assert w.shape == (2, oversampling * n + 1, n + 1)
    assert w.min() >= 0
    for mirrored in (w[::-1], w[:, ::-1], w[:, :, ::-1]):
        np.testing.assert_array_equal(mirrored, w)
    low, high = ShearletTransform((n, n), oversampling=oversampling, weights=design).frame_bounds()
    assert 0.5 < low <= high < 1.5


def test_changing_returned_weights_changes_no_later_result():
    before = grid_weights(8).copy()
    grid_weights(8)[:] = 0
    ShearletTransform((8, 8)).weights[:] = 0
    np.testing.assert_array_equal(ShearletTransform((8, 8)).weights, before)


@cache
def exact_weights(n, oversampling):
    """Solve the condition of Theorem 2.1 with every symmetric weight free."""
    k, ell = coordinates(n, oversampling)
    orbits = k * (n + 1) + ell
    functions = np.array([orbits == orbit for orbit in np.unique(orbits)], float)
    solution, residual = scipy.optimize.nnls(kernels(functions, n, oversampling), np.eye(n * n)[0])
    assert residual < 1e-13
    return np.tensordot(solution, functions, 1)


solvable = st.sampled_from([(2, 4), (4, 8), (8, 8), (6, 16)])


@given(solvable, generators)
def test_theorem_2_1_exact_weights_give_an_isometry(size, rng):
    n, oversampling = size
    image = noise(rng, (n, n), complex)
    energy = np.sum(exact_weights(*size) * np.abs(ppft(image, oversampling=oversampling)) ** 2)
    assert energy == pytest.approx(np.sum(np.abs(image) ** 2), rel=1e-12)


@given(solvable, generators)
def test_theorem_2_1_other_weights_do_not(size, rng):
    n, oversampling = size
    weights = exact_weights(*size) + 1e-3 * (coordinates(*size)[0] == rng.integers(n))
    low, high = ShearletTransform((n, n), oversampling=oversampling, weights=weights).frame_bounds()
    assert high - low > 1e-4


@given(solvable, ramps, generators)
def test_proposition_3_1_with_exact_weights_the_adjoint_is_the_inverse(size, nu, rng):
    n, oversampling = size
    T = ShearletTransform((n, n), oversampling=oversampling, weights=exact_weights(*size), nu=nu)
    image = noise(rng, (n, n))
    assert relative_error(T.adjoint(T.forward(image)), image) < 1e-12


def quality(n, design):
    """The condition number, and the isometry error on a normal image."""
    T = ShearletTransform((n, n), weights=design)
    (low, high), image = T.frame_bounds(), noise(np.random.default_rng(0), (n, n))
    return high / low, relative_error(T.adjoint(T.forward(image)), image)


@pytest.mark.parametrize("n", [16, 48, pytest.param(512, marks=pytest.mark.slow)])
def test_tuned_weights_beat_the_papers(n):
    condition, error = quality(n, "tuned")
    assert condition <= 1.25
    assert error <= quality(n, "choice1")[1] / 2
