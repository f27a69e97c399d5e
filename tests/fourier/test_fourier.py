"""The fractional and pseudo-polar Fourier transforms against their direct sums."""

from fractions import Fraction

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
import shearnb
from direct_sums import relative_error
from shearnb._fourier import plan_rader
from shearnb._fourier.fft_plan import FFTPlan
from shearnb._kernels.fft.codelets import dft
from shearnb._kernels.fft.engine import RADICES
from shearnb._kernels.fft.rader import convolve_reordered
from shearnb._kernels.paper.windows import _rader_to_panel
from shearnb._runtime.memory import cache
from shearnb._runtime.memory.buffers import lane_count
from strategies import dtypes, generators, noise, oversamplings, sides, singles, tolerance

alphas = st.floats(-1, 1)
m0_factors = st.none() | st.floats(1, 4)


@pytest.mark.parametrize("radix", RADICES)
def test_butterflies_are_dfts(radix):
    points = noise(np.random.default_rng(radix), radix, complex)
    assert relative_error(np.array(dft(list(points))), np.fft.fft(points)) < 1e-15


@given(st.integers(1, 100_000))
def test_fft_lengths_waste_little(minimum):
    assert minimum <= FFTPlan(minimum).size <= 1.35 * minimum + 16


@given(st.integers(1, 50), st.integers(1, 20), alphas, dtypes, generators)
def test_frft_is_its_direct_sum(length, count, alpha, dtype, rng):
    x = noise(rng, (count, length), dtype)
    result = shearnb.frft(x, alpha)
    assert result.dtype == np.result_type(dtype, np.complex64)
    # Against the input's size, as α near 0 leaves only a sum that may nearly cancel.
    error = np.linalg.norm(result - direct_sums.frft(x, alpha))
    assert error < tolerance(dtype) * np.sqrt(length) * np.linalg.norm(x)


@pytest.mark.parametrize("length", [12, 20, 28, 60, 97, 300, 900, 1793, 4097, 20_001])
def test_frft_at_one_over_n_is_the_centred_dft(length):
    x = noise(np.random.default_rng(0), length, complex)
    expected = np.fft.fftshift(np.fft.fft(np.fft.ifftshift(x)))
    assert relative_error(shearnb.frft(x, Fraction(1, length)), expected) < 1e-14


@given(sides, oversamplings, m0_factors, dtypes, generators)
def test_ppft_is_its_direct_sum(n, oversampling, factor, dtype, rng):
    image, m0 = noise(rng, (n, n), dtype), factor and factor * n
    grid = shearnb.ppft(image, oversampling=oversampling, m0=m0)
    assert grid.dtype == np.result_type(dtype, np.complex64)
    assert relative_error(grid, direct_sums.ppft(image, oversampling, m0)) < tolerance(dtype)


@given(sides, oversamplings, m0_factors, dtypes, generators)
def test_ppft_adjoint_is_its_direct_sum(n, oversampling, factor, dtype, rng):
    grid, m0 = noise(rng, (2, oversampling * n + 1, n + 1), dtype), factor and factor * n
    image = shearnb.ppft_adjoint(grid, m0=m0)
    assert relative_error(image, direct_sums.ppft_adjoint(grid, m0)) < tolerance(dtype)


@pytest.mark.slow
def test_ppft_at_sampled_points_of_a_large_grid():
    n, oversampling, rng = 1024, 8, np.random.default_rng(0)
    image, k_max, pixels = noise(rng, (n, n)), oversampling * n // 2, np.arange(-n // 2, n // 2)
    grid = shearnb.ppft(image, oversampling=oversampling)
    samples = [(0, k_max, n // 2), (1, -k_max, -n // 2), (0, 0, 3), (1, k_max - 1, 1)]
    samples += zip(*rng.integers([0, -k_max, -n // 2], [2, k_max, n // 2], (60, 3)).T, strict=True)
    period = (2 * k_max + 1) * n  # phases are whole multiples of 1 / period
    actual, expected = [], []
    for sector, k, ell in samples:
        along = np.exp(-2j * np.pi * (pixels * k * n % period) / period)
        across = np.exp(2j * np.pi * (pixels * 2 * k * ell % period) / period)
        expected.append(along @ (image.T if sector else image) @ across)
        actual.append(grid[sector, k + k_max, ell + n // 2])
    assert relative_error(np.array(actual), np.array(expected)) < 1e-12


@pytest.mark.parametrize("n", [2, 8, 30, 64])
def test_ppft_agrees_with_ppft_py(n):
    from ppftpy import ppft2

    image = noise(np.random.default_rng(n), (n, n))
    theirs = ppft2(image[::-1])  # its v axis points up
    assert relative_error(shearnb.ppft(image, oversampling=2), theirs) < 1e-12


@given(sides, oversamplings, singles, generators)
def test_both_inverses_recover_the_image_in_single_precision(n, oversampling, dtype, rng):
    image = noise(rng, (n, n), dtype)
    grid = direct_sums.ppft(image, oversampling).astype(np.result_type(dtype, np.complex64))
    assert relative_error(shearnb.ippft(grid), image) < 10 * tolerance(dtype)
    assert relative_error(shearnb.ippft_direct(grid), image) < tolerance(dtype)


@pytest.mark.parametrize("m0", [16, 25.5, 33])
def test_ippft_with_another_m0(m0):
    image = noise(np.random.default_rng(0), (16, 16), complex)
    assert relative_error(shearnb.ippft(direct_sums.ppft(image, 4, m0), m0=m0), image) < 1e-10


def test_ippft_of_any_grid_is_the_weighted_least_squares_solution():
    grid = noise(np.random.default_rng(0), (2, 25, 7), complex)
    roots = np.sqrt(shearnb.grid_weights(6, oversampling=4))
    columns = [(roots * direct_sums.ppft(e.reshape(6, 6), 4)).ravel() for e in np.eye(36)]
    expected = np.linalg.lstsq(np.transpose(columns), (roots * grid).ravel())[0]
    assert relative_error(shearnb.ippft(grid).ravel(), expected) < 1e-11


@pytest.mark.slow
@pytest.mark.parametrize("oversampling", [2, 8])
@pytest.mark.parametrize("n", [64, 250, 512])
def test_direct_inverse_at_full_size(n, oversampling):
    image = noise(np.random.default_rng(0), (n, n))
    recovered = shearnb.ippft_direct(shearnb.ppft(image, oversampling=oversampling))
    assert np.abs(recovered - image).max() < 1e-10


@pytest.mark.parametrize("batch", [(3,), (2, 1), (0,)])
def test_plain_functions_take_batches(batch):
    images = noise(np.random.default_rng(0), (*batch, 6, 6))
    grids = shearnb.ppft(images, oversampling=2)
    assert grids.shape == (*batch, 2, 13, 7)
    assert shearnb.frft(images, 0.1).shape == images.shape
    for function in (shearnb.ppft_adjoint, shearnb.ippft, shearnb.ippft_direct):
        results = function(grids)
        assert results.shape == images.shape
        for index in np.ndindex(batch):
            alone = function(shearnb.ppft(images[index], oversampling=2))
            np.testing.assert_array_equal(results[index], alone)


def test_a_repeated_call_reuses_its_plan(monkeypatch):
    image = np.ones((10, 10))
    first = shearnb.ppft(image)
    monkeypatch.setattr(
        "shearnb._fourier.pseudo_polar_plan.plan_row_frfts", None
    )  # planning would now fail
    np.testing.assert_array_equal(shearnb.ppft(image), first)
    cache.clear()
    with pytest.raises(TypeError, match="not callable"):
        shearnb.ppft(image)


def test_the_plan_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 200_000)
    cache.clear()
    for n in range(2, 60, 2):
        shearnb.ppft(np.ones((n, n)))
        assert 0 < cache.stored_bytes() <= 200_000


@numba.njit
def _dft_by_raders_method(source, plan, work, result):
    convolve_reordered(source, 0, plan, work)
    _rader_to_panel(result, 0, plan, work)


# Primes, and multiples of one by an odd and by an even factor; the last three are the paper's.
@pytest.mark.parametrize("n", [17, 61, 257, 449, 4 * 19, 6 * 37, 33 * 43, 961, 1025, 1793])
@pytest.mark.parametrize("adjoint", [False, True])
def test_raders_method_is_the_windowed_dft(n, adjoint):
    rng, double = np.random.default_rng(n), np.dtype(float)
    window, panel = rng.random(n), rng.standard_normal((n, 2, lane_count(double)))
    plan, result = plan_rader(window, double, adjoint=adjoint), np.zeros_like(panel)
    assert plan.a * plan.p == n
    _dft_by_raders_method(panel, plan, np.full((2 * n + 200, *panel.shape[1:]), np.nan), result)
    matrix = np.exp(2j * np.pi * (np.outer(np.arange(n), np.arange(n)) % n) / n) * window
    expected = (matrix.conj().T if adjoint else matrix) @ (panel[:, 0] + 1j * panel[:, 1])
    assert relative_error(result[:, 0] + 1j * result[:, 1], expected) < 1e-13
