"""A ramp of the user's own: its windows, its refusal, and what becomes of it in files."""

import math
import pickle
import re
from unittest import mock

import numpy as np
import pytest

import direct_sums
from direct_sums import relative_error
from shearnb import ShearletTransform, windows

IMAGE = np.random.default_rng(0).standard_normal((22, 22))
WINDOWS = [windows.ramp, windows.bump_window, windows.scaling_window, windows.wavelet_window]
BY_HAND = {
    "quadratic": lambda x: 2 * x**2 if x <= 0.5 else 1 - 2 * (1 - x) ** 2,  # for one number
    "septic": lambda x: 35 * x**4 - 84 * x**5 + 70 * x**6 - 20 * x**7,
    "smooth": lambda x: np.exp(-1 / x) / (np.exp(-1 / x) + np.exp(-1 / (1 - x))),
}


def sine(x):
    return math.sin(math.pi * x / 2) ** 2


@pytest.mark.parametrize("name", BY_HAND)
@pytest.mark.parametrize("window", WINDOWS)
def test_a_function_gives_the_windows_of_its_name(window, name):
    xi = np.random.default_rng(0).uniform(-5, 5, (40, 5))
    np.testing.assert_allclose(window(xi, nu=BY_HAND[name]), window(xi, nu=name), atol=1e-13)
    assert window(0.3, nu=BY_HAND[name]).shape == ()


@pytest.mark.parametrize(("oversampling", "dilation"), [(2, 4), (6, 4), (10, 2)])
def test_the_tiles_are_the_direct_sums_with_that_ramp(oversampling, dilation, monkeypatch):
    monkeypatch.setattr(direct_sums, "ramp", lambda x, nu: sine(min(max(x, 0), 1)))
    T = ShearletTransform((22, 22), oversampling=oversampling, dilation=dilation, nu=sine)
    grid = np.random.default_rng(1).standard_normal(T.grid_shape)
    c = T.window(grid)
    for key in T.keys():
        np.testing.assert_allclose(c[key], direct_sums.tile(grid, key, d=dilation), atol=1e-13)
    assert relative_error(T.window_adjoint(c), grid) < 1e-14


@pytest.mark.parametrize(
    ("nu", "rule", "where"),
    [
        (lambda x: 0.1 + 0.8 * x, r"ν\(0\) must be 0", (0, 0)),
        (lambda x: 1 - x, r"ν\(0\) must be 0", (0, 0)),
        (lambda x: x / 2, r"ν\(1\) must be 1", (1, 1)),
        (lambda x: x**2, r"\+ ν\(1 − x\) must be 1", (1e-6, 0.01)),
        (lambda x: x + 1e-6 * (abs(x - 0.3) < 0.01), r"\+ ν\(1 − x\) must be 1", (0.29, 0.31)),
        (lambda x: x + 0.3 * np.sin(2 * np.pi * x), "must not fall", (0.33, 0.35)),
        (lambda x: np.where(x == 0.25, np.nan, x), "not finite", (0.25, 0.25)),
    ],
)
def test_what_is_no_ramp_is_refused_with_the_place(nu, rule, where):
    calls = [lambda: ShearletTransform((8, 8), nu=nu), *(lambda w=w: w(1, nu=nu) for w in WINDOWS)]
    for call in calls:
        with pytest.raises(ValueError, match=rule) as error:
            call()
        assert where[0] <= float(re.search(r"at x = ([\d.e-]+)", str(error.value))[1]) <= where[1]


@pytest.mark.parametrize("nu", [lambda x: 0.5, lambda x: x + 0j, lambda x: None])
def test_a_ramp_must_give_real_numbers(nu):
    with pytest.raises(ValueError, match="one real number for each x"):
        ShearletTransform((8, 8), nu=nu)


def test_a_ramp_is_checked_wherever_the_transform_uses_it():
    with pytest.raises(
        ValueError, match=r"x = 0\.4545"
    ):  # between the points that all are checked at
        ShearletTransform((22, 22), nu=lambda x: x + 1e-3 * (abs(x - 10 / 22) < 1e-9))


def test_a_ramp_is_checked_once_and_not_for_each_tile(monkeypatch):
    evaluated = mock.Mock(wraps=windows._evaluated)
    monkeypatch.setattr(windows, "_evaluated", evaluated)
    T = ShearletTransform(IMAGE.shape, nu=sine)
    pickle.loads(pickle.dumps(T)).forward(IMAGE.astype("f4"))
    assert evaluated.call_count == 1


@pytest.mark.parametrize("dilation", [2, 4])
@pytest.mark.parametrize("oversampling", [2, 6, 8, 14])
@pytest.mark.parametrize("n", [2, 6, 22, 64, 70])
def test_no_window_reads_between_the_points_of_the_ramps_table(n, oversampling, dilation):
    options = {"oversampling": oversampling, "dilation": dilation, "weights": None}
    own, named = (
        ShearletTransform((n, n), nu=nu, **options) for nu in (BY_HAND["smooth"], "smooth")
    )
    grid = np.random.default_rng(0).standard_normal(own.grid_shape)
    # Between two points, the table would be off by about their distance squared: 1e-8 or more.
    assert relative_error(own.window(grid).ravel(), named.window(grid).ravel()) < 1e-13


def test_a_transform_keeps_the_ramp_that_it_was_built_with():
    share = 0.0

    def nu(x):
        return share * x + (1 - share) * BY_HAND["septic"](x)

    first = ShearletTransform(IMAGE.shape, nu=nu)
    share = 1.0
    second = ShearletTransform(IMAGE.shape, nu=nu)
    expected = ShearletTransform(IMAGE.shape, nu="septic").forward(IMAGE).ravel()
    assert relative_error(first.forward(IMAGE.astype("f4")).ravel(), expected) < 1e-5
    with pytest.raises(ValueError, match=r"another transform.*nu=<function>"):
        second.adjoint(first.forward(IMAGE))


def test_a_file_is_refused_and_a_pickle_holds_the_ramp(tmp_path):
    T = ShearletTransform(IMAGE.shape, nu=lambda x: sine(x))
    c = T.forward(IMAGE)
    with pytest.raises(ValueError, match="cannot hold a ramp of your own"):
        c.save(tmp_path / "c.npz")
    assert list(tmp_path.iterdir()) == []

    assert b"shearnb._" not in pickle.dumps(c)
    loaded = pickle.loads(pickle.dumps(c))
    assert np.array_equal(loaded.transform.forward(IMAGE), c)
    assert relative_error(T.inverse(loaded), IMAGE) < 1e-11
