"""What a new user types. Each gives the right number, or says what to type instead."""

import pickle

import numpy as np
import pytest
import pywt
from hypothesis import given

import shearnb
from direct_sums import relative_error
from shearnb import ShearletTransform
from strategies import dtypes, generators, noise, tolerance, transforms

IMAGE = noise(np.random.default_rng(0), (12, 10))
TWINS_ARE_ONE = r"sets both.*c\.map"


@pytest.fixture
def T():
    return ShearletTransform(IMAGE.shape, oversampling=4)


@pytest.fixture
def c(T):
    return T.forward(IMAGE)


@pytest.fixture
def whole(T):
    """Every coefficient, with cones 12 and 22 computed and not implied."""
    return entries(T.forward(IMAGE.astype(complex)))


def entries(c):
    return np.concatenate([tile.ravel() for tile in [c.lowpass, *c.values()]])


def assign(c, keys, values):
    for key in keys:
        c[key] = values(key)


@pytest.mark.parametrize("order", [iter, lambda c: c.transform.keys(), lambda c: c.keys()[::-1]])
def test_a_loop_that_would_scale_twice_warns(c, order):
    with pytest.warns(UserWarning, match=TWINS_ARE_ONE) as caught:
        assign(c, order(c), lambda key: 2 * c[key])
    assert caught[0].filename == __file__


def test_a_loop_that_would_invert_a_mask_twice_warns(c):
    mask = abs(c) >= 0
    with pytest.warns(UserWarning, match=TWINS_ARE_ONE):
        assign(mask, mask, lambda key: ~mask[key])


@pytest.mark.parametrize("kept", [lambda key: key == (11, 1, 0), lambda key: key[0] == 11])
def test_a_loop_that_would_clear_the_twin_of_what_it_keeps_warns(c, kept):
    with pytest.warns(UserWarning, match=TWINS_ARE_ONE):
        assign(c, [key for key in c if not kept(key)], lambda key: 0)


def test_loops_that_treat_twins_alike_are_right_and_quiet(T, c):
    other = T.zeros()
    for factor in (2, 3):
        assign(other, c, lambda key, factor=factor: factor * c[key] / np.mean(abs(c[key]) + 1))
    np.testing.assert_allclose(other[22, 1, 0], 3 * c[22, 1, 0] / np.mean(abs(c[22, 1, 0]) + 1))
    other = T.zeros()
    assign(other, c.keys()[::-1], lambda key: c[key])
    np.testing.assert_array_equal(other[12, 1, 0], c[12, 1, 0])
    assign(c, c, lambda key: pywt.threshold(c[key], 0.05, "hard"))
    np.testing.assert_array_equal(entries(c), entries(shearnb.threshold(T.forward(IMAGE), 0.05)))


def test_single_assignments_to_implied_tiles_set_their_twins_quietly(c):
    c[12, 1, 0] = c[22, 1, 0] = 0
    c[12, 1, 0] = 1j
    assert np.all(c[11, 1, 0] == -1j)
    assert not c[21, 1, 0].any()


def test_a_loop_over_four_independent_cones_is_right(c, whole):
    c = c.to_complex()
    c.lowpass *= 2
    for key in c:
        c[key] *= 2
    np.testing.assert_allclose(entries(c), 2 * whole, atol=1e-14)


def test_a_loop_in_place_stops_and_says_what_it_changed(c):
    def double():
        for key in c:
            c[key] *= 2

    before = c.copy()
    with pytest.raises(ValueError, match=r"changed cone 11, and so cone 12, but not .*c\.map"):
        double()
    for key in c:
        np.testing.assert_array_equal(c[key], before[key] * (2 if key[0] < 20 else 1))


def test_an_implied_tile_otherwise_acts_as_a_plain_array(c):
    tile = c[12, 1, 0]
    for result in (2 * tile, abs(tile), pickle.loads(pickle.dumps(tile))):
        assert type(result) is np.ndarray
    assert type(tile.sum()) is np.complex128
    assert repr(tile) == repr(np.array(tile))
    copy = tile.copy()
    copy *= 2
    copy[0] = 0
    np.testing.assert_array_equal(copy[1:], 2 * tile[1:])


@given(transforms(), dtypes, generators)
def test_map_applies_a_gain_to_each_tile_once(T, dtype, rng):
    def amplify(tile, key):
        seen.append(key)
        tile *= 3  # its own copy
        return np.float64(key[1] + key[2]) * tile

    c, seen = T.forward(noise(rng, (2, *T.shape), dtype)), []
    before, result = entries(c), c.map(amplify)
    assert seen == [key for key in T.keys() if key[0] in (11, 21) or not c.is_real]
    assert (result.dtype, result.is_real) == (c.dtype, c.is_real)
    expected = [c.lowpass, *(3 * (j + s) * tile for (_, j, s), tile in c.items())]
    expected = np.concatenate([tile.ravel() for tile in expected])
    np.testing.assert_allclose(entries(result), expected, rtol=tolerance(dtype))
    np.testing.assert_array_equal(entries(c), before)


def test_map_broadcasts_and_widens_but_never_truncates(T, c):
    assert np.all((abs(c) > 0).map(lambda tile, key: 0.5)[12, 1, 0] == 0.5)
    turned = abs(T.forward(IMAGE.astype(np.float32))).map(lambda tile, key: np.complex128(1j))
    assert (turned.dtype, turned[11, 1, 0][0, 0], turned[12, 1, 0][0, 0]) == ("c8", 1j, -1j)


@pytest.mark.parametrize(
    ("function", "error", "cause"),
    [
        (lambda tile, key: None, TypeError, "what the function returns.*NoneType"),
        (lambda tile, key: np.ones((99, 1)), ValueError, r"tile \(11, -1, 0\) has shape"),
        (2, TypeError, r"function\(tile, key\)"),
    ],
)
def test_map_refuses_what_is_no_tile(c, function, error, cause):
    with pytest.raises(error, match=cause):
        c.map(function)


@pytest.mark.parametrize(
    "statistic",
    [
        *(np.max, np.amax, np.min, np.sum, np.mean, np.linalg.norm, np.std, np.var, np.median),
        lambda x: np.count_nonzero(x > 0.05),
        lambda x: np.percentile(x, 90),
        lambda x: np.quantile(x, q=[0.2, 0.7]),
        lambda x: np.linalg.norm(x, 1),
        lambda x: np.sum(x, axis=None),
        lambda x: [np.any(x > 0.05), np.all(x > 0.05)],
    ],
)
@pytest.mark.parametrize("dtype", [float, complex])
def test_statistics_cover_four_cones_and_the_lowpass(T, whole, statistic, dtype):
    c = T.forward(IMAGE.astype(dtype))
    np.testing.assert_allclose(statistic(abs(c)), statistic(abs(whole)), rtol=1e-12, atol=1e-14)


def test_statistics_of_complex_values_count_the_conjugates(T, c, whole):
    assert np.sum(c) == pytest.approx(np.sum(whole), abs=1e-12)
    assert np.mean(c) == pytest.approx(np.mean(whole), abs=1e-14)
    assert np.linalg.norm(c) == pytest.approx(np.linalg.norm(whole), rel=1e-12)
    assert np.vdot(c, 1j * c) == pytest.approx(np.vdot(whole, 1j * whole), rel=1e-12)
    assert np.count_nonzero(shearnb.keep_largest(c, 10)) == 10 + np.count_nonzero(c.lowpass)
    c.lowpass = 99
    assert np.max(abs(c)) == 99


@pytest.mark.parametrize(
    "function",
    [
        *(np.real, np.imag, np.zeros_like, np.ones_like, np.copy),
        lambda x: np.sin(np.angle(x + 9)),
        lambda x: np.where(abs(x) > abs(x * x * 9), x, 2 * x),
        lambda x: np.where(abs(x) > 0.05, x, 1j),
        lambda x: np.clip(abs(x), None, 0.05),
        lambda x: np.isclose(x, 0, atol=0.05),
    ],
)
def test_functions_that_are_no_ufuncs_act_on_every_coefficient(c, whole, function):
    result = function(c)
    np.testing.assert_allclose(entries(result), function(whole), atol=1e-14)
    assert not np.shares_memory(result.lowpass, c.lowpass)


def test_two_sets_compare_by_their_values(c):
    assert np.array_equal(c, c.to_complex())
    assert np.allclose(c, c + 1e-4, atol=1e-3)
    assert not np.array_equal(c, c + 1e-4)
    assert not np.allclose(c, c + 1e-4)


def test_functions_that_read_attributes_still_do(c):
    assert (np.size(c), np.iscomplexobj(c), np.result_type(c)) == (c.size, True, complex)


@pytest.mark.parametrize("index", [1, (0, 2), -1, np.s_[:, 1], np.s_[..., ::2], [1, 0], ()])
def test_images_are_selected_from_a_batch_as_from_an_array(T, index):
    images = noise(np.random.default_rng(0), (2, 3, *T.shape))
    chosen = images.reshape(6, *T.shape)[np.arange(6).reshape(2, 3)[index]]
    part = T.forward(images).select(index)
    np.testing.assert_array_equal(entries(part), entries(T.forward(chosen)))
    assert relative_error(T.inverse(part), chosen) < 1e-10


def test_a_selected_image_is_a_view(T):
    batch = T.forward(np.stack([IMAGE, IMAGE]))
    batch.select(1)[11, 1, 0] = 0
    assert batch[11, 1, 0].any(axis=(1, 2)).tolist() == [True, False]


def clear_small_tiles(c):
    for tile in c.values():
        tile[abs(tile) < 0.05] = 0


@pytest.mark.parametrize(
    ("call", "error", "advice"),
    [
        (lambda c: c[0], KeyError, r"c\.lowpass.*c\.select"),
        (lambda c: c[1:], KeyError, r"c\.map"),
        (lambda c: c.__setitem__(abs(c) < 0.1, 0), KeyError, r"shearnb\.threshold"),
        (lambda c: pywt.threshold(c, 0.1), TypeError, r"shearnb\.threshold"),
        (clear_small_tiles, ValueError, r"c\.map"),
        (lambda c: c * np.arange(4), TypeError, r"c\.map"),
        (lambda c: np.concatenate([c, c]), TypeError, r"c\.ravel"),
        (lambda c: np.sort(abs(c)), TypeError, r"np\.median"),
        (lambda c: abs(c).max(), AttributeError, r"np\.max\(c\)"),
        (lambda c: c.real, AttributeError, r"np\.real\(c\)"),
        (lambda c: np.sum(c, 0), TypeError, r"c\[cone, j, s\].*c\.select"),
        (lambda c: np.where(abs(c) > 1), TypeError, r"c\[cone, j, s\]"),
        (lambda c: np.clip(abs(c), 0, 1, out=c), TypeError, "by position"),
        (lambda c: bool(abs(c) > 1), ValueError, r"np\.any"),
        (lambda c: c.select(0), IndexError, r"batch of shape \(\)"),
    ],
)
def test_a_call_as_in_pywavelets_is_told_the_right_way(c, call, error, advice):
    with pytest.raises(error, match=advice):
        call(c)
