"""The windows, the tiles, and Theorem 2.3."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import direct_sums
from direct_sums import relative_error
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
    transforms,
)

unweighted = transforms(weights=st.none())


@given(st.floats(-5, 5), ramps, dilations)
@example(-0.0, "smooth", 4)
def test_windows_are_the_papers(xi, nu, d):
    assert windows.ramp(xi, nu=nu) == pytest.approx(direct_sums.ramp(xi, nu), abs=1e-13)
    assert windows.bump_window(xi, nu=nu) == pytest.approx(direct_sums.bump(xi, nu), abs=1e-13)
    scaling, wavelet = direct_sums.scaling(xi, nu, d), direct_sums.wavelet(xi, nu, d)
    assert windows.scaling_window(xi, nu=nu, dilation=d) == pytest.approx(scaling, abs=1e-13)
    assert windows.wavelet_window(xi, nu=nu, dilation=d) == pytest.approx(wavelet, abs=1e-13)


@given(st.floats(-1, 1), st.integers(-3, 0), st.integers(0, 8), ramps, dilations)
def test_radial_windows_are_a_partition_of_unity(fraction, lowest, highest, nu, d):
    xi, options = fraction * d**highest, {"nu": nu, "dilation": d}
    bands = windows.wavelet_window(xi / float(d) ** np.arange(lowest, highest + 1), **options)
    total = windows.scaling_window(xi / d**lowest, **options) ** 2 + np.sum(bands**2)
    assert total == pytest.approx(1, abs=1e-14)


@given(st.floats(-1, 1), st.integers(0, 6), ramps)
def test_angular_windows_are_a_partition_of_unity(xi, j, nu):
    bumps = windows.bump_window(2**j * xi - np.arange(-(2**j), 2**j + 1), nu=nu)
    assert np.sum(bumps**2) == pytest.approx(1, abs=1e-14)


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


@given(sides, oversamplings, ramps, dilations, generators, st.data())
def test_the_lowpass_is_the_dft_of_the_centre(n, oversampling, nu, d, rng, data):
    scales = direct_sums.scales(n, oversampling, d)
    kept = data.draw(st.integers(1, len(scales)))
    options = {"oversampling": oversampling, "nu": nu, "dilation": d, "n_scales": kept}
    T = ShearletTransform((n, n), weights=None, **options)
    grid = noise(rng, T.grid_shape, complex)
    lowpass = T.window(grid).lowpass
    k = np.arange(lowpass.shape[1]) - lowpass.shape[1] // 2
    window = np.array(
        [direct_sums.scaling(2 * i / oversampling / d ** scales[-kept], nu, d) for i in k]
    )
    expected = direct_sums.inverse_dft(grid[:, k + oversampling * n // 2] * window[:, None])
    assert list(T.scales) == scales[-kept:]
    assert relative_error(lowpass, expected) < 1e-12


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


@given(unweighted, dtypes, generators)
def test_theorem_2_3_the_windowing_is_a_parseval_frame(T, dtype, rng):
    grid = noise(rng, T.grid_shape, dtype)
    c = T.window(grid)
    energy = sum(np.sum(np.abs(tile.astype(complex)) ** 2) for tile in [c.lowpass, *c.values()])
    assert np.sqrt(energy) == pytest.approx(np.linalg.norm(grid.astype(complex)), tolerance(dtype))
    assert relative_error(T.window_adjoint(c), grid) < tolerance(dtype)


def assert_windowing_passes_the_dot_test(T, rng):
    grid = noise(rng, T.grid_shape, complex)
    c = T.window(grid)
    other = noise_like(rng, c)
    difference = np.vdot(c.ravel(), other.ravel()) - np.vdot(grid, T.window_adjoint(other))
    assert abs(difference) < 1e-12 * np.linalg.norm(grid)


@given(unweighted, generators)
def test_windowing_dot_test(T, rng):
    assert_windowing_passes_the_dot_test(T, rng)


@pytest.mark.parametrize("n", [66, 150])
def test_windowing_dot_test_with_wide_tiles(n):
    T = ShearletTransform((n, n), oversampling=2, weights=None)
    assert_windowing_passes_the_dot_test(T, np.random.default_rng(n))


def test_the_layout_at_the_papers_size():
    T = ShearletTransform((512, 512), weights=None)
    assert len(T.keys()) == 532
    assert T.scales == range(-1, 6)
    assert [T.tile_shape((11, j, 0))[0] for j in T.scales] == [4, 16, 61, 241, 961, 1793, 1025]
    assert [T.tile_shape((22, 3, s))[1] for s in (-8, 0, 8)] == [33, 65, 33]
    assert round(T.zeros().size / 512**2, 1) == 66.3
