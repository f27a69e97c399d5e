"""Working with coefficients: keys, arithmetic, shrinkage and the linear operator."""

import copy
import pickle

import numpy as np
import pylops
import pytest
from hypothesis import given
from scipy.sparse.linalg import lsqr

from direct_sums import relative_error
from shearnb import ShearletTransform, keep_largest, quantize, threshold
from strategies import dtypes, generators, noise, tolerance, transforms


@pytest.fixture
def T():
    return ShearletTransform((12, 10), oversampling=4)


@pytest.fixture
def image():
    return noise(np.random.default_rng(0), (12, 10))


@pytest.fixture
def c(T, image):
    return T.forward(image)


def everything(c):
    """All coefficients as one vector, by reading each tile."""
    return np.concatenate([tile.ravel() for tile in [c.lowpass, *c.values()]])


@given(transforms(), dtypes, generators)
def test_ravel_keeps_the_norm_and_unravel_undoes_it(T, dtype, rng):
    c = T.forward(noise(rng, (2, *T.shape), dtype))
    vector, whole = c.ravel(), everything(c)
    assert (vector.ndim, vector.dtype, c.size) == (1, c.dtype, whole.size)
    assert np.linalg.norm(vector) == pytest.approx(np.linalg.norm(whole), rel=tolerance(dtype))
    rebuilt = c.unravel(vector)
    vector[:] = 0
    assert relative_error(everything(rebuilt), whole) < tolerance(dtype)
    np.testing.assert_array_equal(everything(c), whole)


def test_it_reads_like_a_mapping(T, c):
    assert list(c) == c.keys() == T.keys() == [key for key, _ in c.items()]
    assert len(c) == len(T.keys())
    assert (11, 1, -2) in c
    assert (11, 1, 3) not in c
    assert repr(c).startswith("<Coefficients of a real 12×10 image: 72 tiles at scales -1 to 2")


@pytest.mark.parametrize(
    ("key", "cause"),
    [((13, 0, 0), "cone"), ((11, 9, 0), "scale 9"), ((11, 1, 3), "-2 to 2"), (0, "three integers")],
)
def test_a_bad_key_says_what_exists(c, key, cause):
    with pytest.raises(KeyError, match=cause):
        c[key]


def test_a_write_to_an_implied_tile_reaches_its_twin_or_raises(c):
    values = noise(np.random.default_rng(1), c[12, 1, 0].shape, complex)
    c[12, 1, 0] = values
    np.testing.assert_array_equal(c[12, 1, 0], values)
    assert c[11, 1, 0][-1, -2] == values[1, 2].conjugate()
    c[21, 0, 1][...] = 0
    assert not c[22, 0, 1].any()
    with pytest.raises(ValueError, match="read-only"):
        c[22, 1, 0][0, 0] = 1
    with pytest.raises(ValueError, match="has shape"):
        c[11, 1, 0] = np.ones((2, 2))


@pytest.mark.parametrize(
    "operation",
    [
        lambda a, b: a + b,
        lambda a, b: 2 * a - b / 4,
        lambda a, b: -a * b + 1,
        lambda a, b: 1j * a,
        lambda a, b: a + (2 - 3j),
        lambda a, b: np.float64(3) * a**2,
        lambda a, b: abs(a),
        lambda a, b: np.sqrt(abs(a)) * np.exp(b),
        lambda a, b: a * (abs(b) > 0.1),
        lambda a, b: np.conjugate(a),
    ],
)
@pytest.mark.parametrize("dtype", [float, complex])
def test_arithmetic_acts_on_every_coefficient(T, c, operation, dtype):
    other = T.forward(noise(np.random.default_rng(1), T.shape, dtype))
    expected = operation(everything(c), everything(other))
    np.testing.assert_allclose(everything(operation(c, other)), expected, atol=1e-14)


def test_arithmetic_keeps_half_storage_and_precision(T, image):
    c = T.forward(image.astype(np.float32))
    result = np.float64(2) * c + c
    assert (result.is_real, result.dtype) == (True, np.complex64)
    assert not (1j * c).is_real


def test_arithmetic_in_place(c):
    tile, before = c[11, 1, 0], everything(c)
    c *= 2
    np.testing.assert_array_equal(everything(c), 2 * before)
    assert np.shares_memory(tile, c[11, 1, 0])
    with pytest.raises(TypeError, match="in place"):
        c *= 1j


def test_meaningless_operations_are_refused(c):
    with pytest.raises(ValueError, match="another transform"):
        c + ShearletTransform((12, 10), oversampling=4, nu="smooth").zeros()
    for misuse in (
        lambda: c + np.ones(3),
        lambda: c * "2",
        lambda: np.argmax(c),
        lambda: np.array(c),
    ):
        with pytest.raises(TypeError, match="Coefficients"):
            misuse()


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda c: c.copy(), lambda c: c.to_complex()]
)
def test_copies_are_equal_and_independent(c, duplicate):
    before, twin = everything(c), duplicate(c)
    np.testing.assert_array_equal(everything(twin), before)
    twin *= 0
    np.testing.assert_array_equal(everything(c), before)


def test_thresholds_have_the_right_values(T):
    c = T.zeros()
    c[11, 1, 0][0, :3] = 3 + 4j, 0.5, -1
    c.lowpass = 0.5
    np.testing.assert_allclose(threshold(c, 1, mode="soft")[11, 1, 0][0, :3], [2.4 + 3.2j, 0, 0])
    np.testing.assert_array_equal(threshold(c, 1)[11, 1, 0][0, :3], [3 + 4j, 0, -1])
    assert np.all(threshold(c, 1).lowpass == 0.5)
    assert not threshold(c, 1, lowpass=True).lowpass.any()
    for mode in ("hard", "soft"):
        np.testing.assert_array_equal(everything(threshold(c, 0, mode=mode)), everything(c))
    np.testing.assert_allclose(threshold([3 + 4j, 0], 1, mode="soft"), [2.4 + 3.2j, 0])
    assert c[11, 1, 0][0, 1] == 0.5


def test_each_coefficient_may_have_its_own_threshold(c):
    halved = threshold(c, abs(c) / 2, mode="soft", lowpass=True)
    np.testing.assert_allclose(everything(halved), everything(c) / 2)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("n", [0, 10, 10**9])
def test_keep_largest_counts_twins_and_each_image(T, dtype, n):
    c = T.forward(noise(np.random.default_rng(0), (2, *T.shape), dtype) * [[[1]], [[100]]])
    kept = keep_largest(c, n)
    np.testing.assert_array_equal(kept.lowpass, c.lowpass)
    for i in range(2):
        before, after = (
            np.sort(np.abs(np.concatenate([tile[i].ravel() for tile in x.values()])))[::-1]
            for x in (c, kept)
        )
        np.testing.assert_array_equal(after[:n], before[:n])
        assert not after[n:].any()


def test_quantize_rounds_both_parts(T):
    c = T.zeros(dtype=np.float32)
    c[11, 1, 0][0, :2] = 0.3 - 0.8j, 1.2 + 0.2j
    rounded = quantize(c, 0.5)
    np.testing.assert_array_equal(rounded[11, 1, 0][0, :2], [0.5 - 1j, 1])
    assert rounded.dtype == np.complex64


@given(transforms(), dtypes, generators)
def test_the_linear_operator_is_the_transform_and_has_its_adjoint(T, dtype, rng):
    A, image = T.as_linear_operator(dtype=dtype), noise(rng, T.shape, dtype)
    c, forward, y = T.forward(image), A @ image.ravel(), noise(rng, A.shape[0], dtype)
    assert forward.dtype == A.dtype == dtype
    assert relative_error(c.unravel(forward).ravel(), c.ravel()) < tolerance(dtype)
    difference = np.vdot(forward.astype(complex), y) - np.vdot(image.astype(complex), A.H @ y)
    assert abs(difference) < tolerance(dtype) * np.linalg.norm(forward)


@pytest.mark.parametrize(("dtype", "complexflag"), [(float, 0), (float, 3), (complex, 3)])
def test_the_linear_operator_works_in_lsqr_and_pylops(T, image, dtype, complexflag):
    A = T.as_linear_operator(dtype=dtype)
    solution = lsqr(A, A @ image.ravel(), atol=1e-13, btol=1e-13)[0]
    assert relative_error(solution, image.ravel()) < 1e-10
    assert pylops.utils.dottest(pylops.aslinearoperator(A), complexflag=complexflag, rtol=1e-10)
    np.testing.assert_array_equal(A @ np.eye(120, 2, dtype=int), A @ np.eye(120, 2))


@pytest.mark.parametrize("dtype", [np.float32, np.complex64, np.float64])
@pytest.mark.parametrize("mode", ["hard", "soft"])
def test_an_array_of_thresholds_broadcasts(dtype, mode):
    bands, values = noise(np.random.default_rng(0), (2, 3, 4, 5), dtype), np.array([0, 0.7, 1.1])
    result = threshold(bands, values[:, None, None], mode=mode)
    for i, value in enumerate(values):
        band = bands[:, i]
        shrunk = band if mode == "hard" else band - value * band / abs(band)
        np.testing.assert_allclose(result[:, i], np.where(abs(band) < value, 0, shrunk), atol=1e-6)
    assert result.dtype == dtype
    np.testing.assert_array_equal(threshold([1, -2, 3], [np.inf, 1, 4], mode="soft"), [0, -1, 0])


@pytest.mark.parametrize(
    ("value", "error", "cause"),
    [
        ([1, 2, 3], ValueError, r"does not broadcast.*value\[:, None, None\]"),
        (np.ones((2, 3, 4, 5)), ValueError, "does not broadcast"),
        ([-1], ValueError, "negative"),
        ([np.nan], ValueError, "NaN"),
        ([1j], ValueError, "real"),
        ([True], TypeError, "booleans"),
        (["1"], TypeError, "numbers"),
    ],
)
def test_a_bad_array_of_thresholds(value, error, cause):
    with pytest.raises(error, match=cause):
        threshold(np.ones((3, 4, 5)), value)


def test_arrays_and_coefficients_do_not_mix_in_a_threshold(c):
    with pytest.raises(TypeError, match=r"c\.map"):
        threshold(c, np.ones(4))
    with pytest.raises(TypeError, match="c must be too"):
        threshold(c.ravel(), abs(c))


@pytest.mark.parametrize("dtype", [np.float32, complex])
def test_the_linear_operator_pickles(T, image, dtype):
    A, x = T.as_linear_operator(dtype=dtype), image.astype(dtype).ravel()
    received = pickle.loads(pickle.dumps(A))
    np.testing.assert_array_equal(received @ x, A @ x, strict=True)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(A.H)) @ (A @ x), A.H @ (A @ x))
