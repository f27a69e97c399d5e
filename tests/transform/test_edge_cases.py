"""Rare operands and options: twins under NumPy's functions, extreme steps, the solver's report."""

import numpy as np
import pytest

import shearnb
from direct_sums import relative_error
from shearnb import ShearletTransform, windows

IMAGE = np.random.default_rng(0).standard_normal((8, 8))


@pytest.fixture(scope="module")
def T():
    return ShearletTransform(IMAGE.shape, oversampling=2)


KEEPING = {
    "mask by !=": lambda c: c * (c != 0),
    "mask by ==": lambda c: c * ~(c == 0),
    "isinf": np.isinf,
    "logical_and": lambda c: np.logical_and(c, abs(c) > 0.1),
    "logical_not": np.logical_not,
    "whole power": lambda c: c**2.0,
    "float_power": lambda c: np.float_power(c, 3),
    "positive base": lambda c: 2**c,
    **{f.__name__: f for f in (np.exp, np.exp2, np.expm1, np.rint, np.sin, np.cos, np.tan)},
    **{f.__name__: f for f in (np.sinh, np.cosh, np.tanh)},
}
BREAKING = {
    "complex exponent": lambda c: np.real(c) ** (0.5 + 0j),
    "complex base": lambda c: (-2 + 0j) ** np.real(c),
    "negative base": lambda c: (-2) ** c,
    "== 1j": lambda c: np.rint(10 * c) == 1j,
}


@pytest.mark.parametrize("name", KEEPING | BREAKING)
def test_twins_stay_implied_where_they_are_right(T, name):
    function, c = (KEEPING | BREAKING)[name], T.forward(IMAGE)
    result, on_all_cones = function(c), function(c.to_complex())
    assert result.is_real == (name in KEEPING)
    for key in c:
        np.testing.assert_allclose(result[key] + 0, on_all_cones[key] + 0, rtol=1e-13)


def test_a_mask_by_inequality_works_in_place(T):
    c = T.forward(IMAGE)
    c *= c != 0
    assert relative_error(T.inverse(c), IMAGE) < 1e-10


@pytest.mark.parametrize(
    ("values", "step", "wanted"),
    [
        (np.array([1e300, 1.26e-9]), 1e-10, [1e300, 1.3e-9]),
        (np.array([1e300 + 1.26e-9j]), 1e-10, [1e300 + 1.3e-9j]),
        (np.float32([3, 0]), 1e-40, [3, 0]),
        (np.float32([3, 0]), 1e-60, [3, 0]),
        (np.complex64([[3 + 1j]]), 1e40, [[0]]),
    ],
)
def test_quantize_takes_an_extreme_step(values, step, wanted):
    result = shearnb.quantize(values, step)
    assert (result.dtype, result.shape) == (values.dtype, values.shape)
    for part in (np.real, np.imag):
        np.testing.assert_allclose(part(result), part(wanted), rtol=1e-15)


def test_shrinkage_refuses_an_overflow():
    with pytest.raises(ValueError, match="overflows"):
        shearnb.quantize(np.float32([3e38]), 2e38)
    with pytest.raises(ValueError, match="overflows"):
        shearnb.threshold(np.complex64([3e38 + 3e38j]), 1, mode="soft")


@pytest.mark.parametrize("mode", ["hard", "soft"])
def test_a_threshold_beyond_the_range_zeroes_everything(mode):
    assert not shearnb.threshold(np.float32([3e38, 1]), 1e40, mode=mode).any()


@pytest.mark.parametrize("window", [windows.scaling_window, windows.wavelet_window])
@pytest.mark.parametrize("dilation", [1, 0, 0.5, -2, np.nan, np.inf])
def test_a_dilation_must_be_above_one(window, dilation):
    with pytest.raises(ValueError, match=r"dilation.*above 1"):
        window([0, 1], dilation=dilation)


def test_any_dilation_above_one_gives_windows_that_fit():
    xi = np.linspace(0, 2, 41)
    inner, outer = (windows.scaling_window(x, dilation=1.5) for x in (xi, xi / 1.5))
    squares = inner**2 + windows.wavelet_window(xi, dilation=1.5) ** 2
    np.testing.assert_allclose(squares, outer**2, atol=1e-14)


def test_the_residual_is_that_of_the_result_in_single_precision(T):
    c = T.forward(IMAGE.astype(np.float32))
    x, info = T.inverse(c, rtol=1e-12, return_info=True)
    residual = relative_error(T.gram(x.astype(float)), T.adjoint(c).astype(float))
    assert info.converged
    assert info.residual == pytest.approx(residual, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "advice"), [({"maxiter": 1}, "raise maxiter"), ({"rtol": 0}, "cannot help")]
)
def test_more_steps_are_advised_only_if_they_ran_out(T, options, advice):
    with pytest.warns(shearnb.ConvergenceWarning, match=advice):
        T.inverse(T.forward(IMAGE), **options)


def test_ippft_is_nearest_in_the_weighted_norm():
    matrix = shearnb.ppft(np.eye(16).reshape(16, 4, 4), oversampling=2).reshape(16, -1).T
    roots = np.sqrt(shearnb.grid_weights(4, oversampling=2))
    grid = np.random.default_rng(1).standard_normal(roots.shape)
    wanted = np.linalg.lstsq(roots.reshape(-1, 1) * matrix, (roots * grid).ravel())[0]
    assert relative_error(shearnb.ippft(grid).ravel(), wanted) < 1e-10


def test_gram_names_an_overflow_that_the_weights_cause():
    T = ShearletTransform((4, 4), oversampling=2, weights=np.full((2, 9, 5), 1e30))
    with pytest.raises(ValueError, match="overflows"):
        T.gram(np.full((4, 4), 1e10, np.float32))
