"""The windowing kernels against direct sums. `shearnb.verify` has the windows and Theorem 2.3."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
from shearnb import ShearletTransform, windows
from strategies import (
    dilations,
    dtypes,
    generators,
    noise,
    noise_like,
    oversamplings,
    ramps,
    sides,
    tolerance,
)


def test_the_smooth_ramp_is_zero_at_minus_zero():
    assert windows.ramp(-0.0, nu="smooth") == 0


def assert_tiles_follow_the_algorithm(n, oversampling, nu, d, dtype, rng):
    T = ShearletTransform((n, n), oversampling=oversampling, weights=None, nu=nu, dilation=d)
    grid = noise(rng, T.grid_shape, dtype)
    c = T.window(grid)
    assert c.keys() == direct_sums.keys(n, oversampling, d)
    for key, tile in c.items():
        expected = direct_sums.tile(grid, key, nu, d)
        assert tile.shape == expected.shape == T.tile_shape(key)
        assert np.abs(tile - expected).max() < tolerance(dtype)


@given(sides, oversamplings, ramps, dilations, dtypes, generators)
def test_tiles_follow_algorithm_a1(n, oversampling, nu, d, dtype, rng):
    assert_tiles_follow_the_algorithm(n, oversampling, nu, d, dtype, rng)


@pytest.mark.parametrize("n", [66, 128, 150])
def test_wide_tiles_follow_algorithm_a1(n):
    """Tiles of more than 65 columns take another path through the kernels."""
    assert_tiles_follow_the_algorithm(n, 2, "quadratic", 4, complex, np.random.default_rng(n))


@given(st.sampled_from([4, 8, 12, 16]), oversamplings, ramps, generators, st.data())
def test_tiles_are_inner_products_with_the_shearlets_of_definition_2_2(n, R, nu, rng, data):
    T = ShearletTransform((n, n), oversampling=R, weights=None, nu=nu)
    _, j, s = key = data.draw(st.sampled_from([key for key in T.keys() if key[0] == 21]))
    rows, slopes = direct_sums.support(n, R, key)
    r1, r2 = rng.integers(len(rows)), rng.integers(len(slopes))
    grid = noise(rng, T.grid_shape, complex)
    expected = np.vdot(direct_sums.shearlet_21(n, R, j, s, r1, r2, nu), grid)
    # The definition's index is the negative of ours, and its phase counts from k = ℓ = 0.
    phase = np.exp(-2j * np.pi * (r1 * rows[0] / len(rows) + r2 * slopes[0] / len(slopes)))
    assert T.window(grid)[key][-r1, -r2] * phase == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("n", [66, 150])
def test_windowing_dot_test_with_wide_tiles(n):
    T, rng = ShearletTransform((n, n), oversampling=2, weights=None), np.random.default_rng(n)
    grid = noise(rng, T.grid_shape, complex)
    c = T.window(grid)
    other = noise_like(rng, c)
    difference = np.vdot(c.ravel(), other.ravel()) - np.vdot(grid, T.window_adjoint(other))
    assert abs(difference) < 1e-12 * np.linalg.norm(grid)


def test_the_layout_at_the_papers_size():
    T = ShearletTransform((512, 512), weights=None)
    assert len(T.keys()) == 532
    assert T.scales == range(-1, 6)
    assert [T.tile_shape((11, j, 0))[0] for j in T.scales] == [4, 16, 61, 241, 961, 1793, 1025]
    assert [T.tile_shape((22, 3, s))[1] for s in (-8, 0, 8)] == [33, 65, 33]
    assert round(T.zeros().size / 512**2, 1) == 66.3
