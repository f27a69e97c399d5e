"""The parts of inpainting, each against its definition."""

from functools import reduce

import numpy as np
import pytest
import scipy.ndimage

from shearnb._kernels.restore.covariance import add_examples
from shearnb._kernels.restore.plate import laplacian
from shearnb._restore.filling import plate, windows

SHAPES = [(1, 1, 1), (1, 1, 2), (1, 7, 1), (1, 6, 9), (3, 4, 8), (4, 5, 3)]


def laplacian_matrix(shape):
    """Each pixel's neighbours less itself; a border has none beyond it."""
    points = np.array(list(np.ndindex(shape)))
    adjacent = abs(points[:, None] - points).sum(axis=2) == 1
    return adjacent - np.diag(adjacent.sum(axis=1))


def enlarging_matrix(side):
    """Linear interpolation between the centres of pixels that are twice as wide."""
    centres = 2 * np.arange((side + 1) // 2) + 0.5
    return np.transpose([np.interp(range(side), centres, unit) for unit in np.eye(len(centres))])


@pytest.mark.parametrize("shape", SHAPES)
def test_the_laplacian(shape):
    values, out = np.random.default_rng(0).normal(size=shape), np.full(shape, np.nan)
    laplacian(values, 0.3, out)
    expected = laplacian_matrix(shape) @ values.ravel() - 0.3 * values.ravel()
    np.testing.assert_allclose(out.ravel(), expected, atol=1e-13)


@pytest.mark.parametrize("shape", SHAPES[1:])
def test_enlarging_interpolates_and_reducing_is_its_adjoint(shape):
    rng = np.random.default_rng(0)
    fine, coarse = rng.normal(size=shape), rng.normal(size=[(side + 1) // 2 for side in shape])
    matrix = reduce(np.kron, map(enlarging_matrix, shape))
    enlarged, reduced = plate.enlarged(coarse, shape), plate.reduced(fine)
    np.testing.assert_allclose(enlarged.ravel(), matrix @ coarse.ravel(), atol=1e-13)
    np.testing.assert_allclose(reduced.ravel(), matrix.T @ fine.ravel(), atol=1e-13)
    assert np.vdot(enlarged, fine) == pytest.approx(np.vdot(coarse, reduced))


@pytest.mark.parametrize("shape", [(21, 26), (7, 8, 9)])
@pytest.mark.parametrize("tension", [0.0, 0.5])
def test_the_plate_solves_its_equation(shape, tension):
    rng = np.random.default_rng(0)
    values, free = rng.normal(size=shape), rng.random(shape) < 0.9
    matrix, flat = laplacian_matrix(shape), free.ravel()
    rows = (matrix @ matrix - tension * matrix)[flat]
    expected = values.copy()
    expected[free] = np.linalg.solve(rows[:, flat], -rows[:, ~flat] @ values[~free])
    plate.relax(values, free, 1e-10, tension)
    np.testing.assert_allclose(values, expected, atol=1e-7)


def test_the_covariance_sums_the_whole_examples():
    rng = np.random.default_rng(0)
    values, known = rng.normal(size=(5, 30)), rng.random((5, 30)) < 0.8
    centres, steps, usable = np.arange(3, 26), np.array([-3, -1, 1, 4]), rng.random((5, 4)) < 0.7
    sums, counts = np.zeros((5, 4, 4)), np.zeros(5)
    add_examples(values, known, centres, steps, usable, np.empty(4), sums, counts)
    for n in range(5):
        whole = [c for c in centres if known[n, c] and known[n, c + steps[usable[n]]].all()]
        gaps = np.array([(values[n, c + steps] - values[n, c]) * usable[n] for c in whole])
        assert counts[n] == len(whole)
        np.testing.assert_allclose(sums[n], gaps.T @ gaps, atol=1e-12)


@pytest.mark.parametrize("shape", [(700, 531), (1, 3000), (50, 90, 71)])
@pytest.mark.parametrize("count", [3, 40, 3000])
def test_each_missing_pixel_is_in_one_window_of_bounded_size(shape, count, monkeypatch):
    monkeypatch.setitem(windows.MOST_PIXELS, len(shape), 2**15)
    mask = np.zeros(shape, bool)
    mask.flat[np.random.default_rng(count).choice(mask.size, count)] = True
    mask, owners = scipy.ndimage.maximum_filter(mask, 5), np.zeros(shape, int)
    for sheet in windows.sheets_of(windows.windows_of(mask)):
        for window in sheet:
            owners[window.outer] += window.own(mask)
            assert window.cells.size * windows.CELL[len(shape)] ** len(shape) <= 2**15
    np.testing.assert_array_equal(owners, mask)


def test_the_windows_follow_a_diagonal_scratch():
    mask = np.eye(2000, dtype=bool)
    assert sum(window.size for window in windows.windows_of(mask)) < mask.size / 10
