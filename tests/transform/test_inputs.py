"""Arrays as users have them, and the errors that bad input gets."""

import tracemalloc
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shearnb
from direct_sums import relative_error
from shearnb import ShearletTransform, TooLargeError
from shearnb._runtime import checks
from shearnb._runtime.memory import limit
from strategies import designs, dtypes, generators, noise, transforms


@pytest.mark.parametrize(
    ("shape", "n"),
    [((1, 1), 2), ((1, 9), 10), ((100, 100), 100), ((33, 47), 48), ((32, 48), 48), ((48, 32), 48)],
)
def test_any_shape_goes_into_the_smallest_even_square(shape, n):
    T, image = ShearletTransform(shape), noise(np.random.default_rng(0), shape)
    assert T.grid_shape == (2, 8 * n + 1, n + 1)
    np.testing.assert_allclose(T.inverse(T.forward(image)), image, atol=1e-10, strict=True)


@given(transforms(weights=designs), st.lists(st.integers(0, 2), max_size=2), dtypes, generators)
def test_a_batch_is_its_images_one_by_one(T, batch, dtype, rng):
    images, key = noise(rng, (*batch, *T.shape), dtype), T.keys()[-1]
    c = T.forward(images)
    adjoints, inverses = T.adjoint(c), T.inverse(c)
    assert adjoints.shape == inverses.shape == images.shape
    assert c[key].shape == (*batch, *T.tile_shape(key))
    assert c.unravel(c.ravel()).batch_shape == tuple(batch)
    for index in np.ndindex(*batch):
        alone = T.forward(images[index])
        np.testing.assert_array_equal(c[key][index], alone[key])
        np.testing.assert_array_equal(adjoints[index], T.adjoint(alone))
        np.testing.assert_array_equal(inverses[index], T.inverse(alone))


stored_types = st.sampled_from(
    [(code, "f8") for code in ("?", "u1", "i2", ">u2", "i8", ">f8", "g")]
    + [("f2", "f4"), (">f4", "f4"), (">c8", "c8"), (">c16", "c16")]
)
layouts = st.sampled_from(
    [
        np.asfortranarray,
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.broadcast_to(a, a.shape),  # read-only
        lambda a: np.frombuffer(b"." + a.tobytes(), a.dtype, offset=1).reshape(a.shape),
        lambda a: np.ma.masked_array(a, mask=False),
    ]
)


@given(transforms(weights=designs), stored_types, layouts, generators)
def test_any_array_gives_the_result_of_its_clean_copy(T, types, layout, rng):
    image = layout(rng.integers(0, 200, T.shape).astype(types[0]))
    before = image.copy()
    expected = T.forward(np.array(image, types[1])).ravel()
    np.testing.assert_array_equal(T.forward(image).ravel(), expected, strict=True)
    np.testing.assert_array_equal(image, before)


def test_nested_lists_and_memory_maps(tmp_path):
    T, image = ShearletTransform((4, 4)), noise(np.random.default_rng(0), (4, 4))
    np.save(tmp_path / "image.npy", image)
    for given_as in (image.tolist(), np.load(tmp_path / "image.npy", mmap_mode="r")):
        np.testing.assert_array_equal(T.forward(given_as).ravel(), T.forward(image).ravel())
        np.testing.assert_array_equal(shearnb.ppft(given_as), shearnb.ppft(image))


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("tight", [False, True])
def test_no_call_changes_an_input_or_an_earlier_result(dtype, tight):
    T, rng = ShearletTransform((8, 8), tight=tight), np.random.default_rng(0)

    def everything(image):
        c, grid = T.forward(image), shearnb.ppft(image)
        made = [image, grid, c.lowpass, c[11, 1, 0]]
        saved = [array.copy() for array in made]
        later = [T.adjoint(c), T.inverse(c, x0=image), T.window_adjoint(c), T.gram(image)]
        later += [T.window(grid)[21, 0, 0], shearnb.frft(image, 0.3), shearnb.ppft_adjoint(grid)]
        later += [shearnb.ippft(grid), shearnb.ippft_direct(grid), T.atom((11, 1, 0))]
        return made + later, saved + [array.copy() for array in later]

    arrays, saved = everything(noise(rng, (8, 8), dtype))
    everything(noise(rng, (8, 8), dtype))
    for array, before in zip(arrays, saved, strict=True):
        np.testing.assert_array_equal(array, before)


def test_later_changes_to_a_weight_array_do_not_reach_the_transform():
    weights, image = shearnb.grid_weights(8), noise(np.random.default_rng(0), (8, 8))
    T = ShearletTransform((8, 8), weights=weights)
    weights[:] = 1
    assert relative_error(T.inverse(T.forward(image)), image) < 1e-11
    np.testing.assert_array_equal(T.weights, shearnb.grid_weights(8))


def with_value(value):
    image = np.ones((8, 8))
    image[2, 3] = value
    return image


def build(shape=(8, 8), **options):
    return ShearletTransform(shape, **options)


def invert(**options):
    return build().inverse(build().zeros(), **options)


only_the_centre = np.pad(np.ones((2, 1, 9)), [(0, 0), (32, 32), (0, 0)])
MISTAKES = [
    (lambda: build().forward(with_value(np.nan)), ValueError, r"NaN.*first at \(2, 3\)"),
    (lambda: shearnb.ppft(with_value(np.inf)), ValueError, "infinity"),
    (lambda: shearnb.frft([1, np.nan], 0.5), ValueError, "NaN"),
    (lambda: build().adjoint(build().zeros() + np.nan), ValueError, "NaN"),
    (lambda: build().window_adjoint(build().zeros() + np.inf), ValueError, "infinity"),
    (lambda: build().forward(np.ones((8, 9))), ValueError, r"shape \(8, 8\), got \(8, 9\)"),
    (lambda: build().forward(np.ones(64)), ValueError, "shape"),
    (lambda: build().forward(np.ones((8, 8, 3))), ValueError, "colour.*moveaxis"),
    (lambda: build((8, 8, 3)), ValueError, "colour"),
    (lambda: shearnb.ppft(np.ones((8, 8, 4))), ValueError, "colour"),
    (lambda: build((5, 8, 8)), ValueError, r"shape\[-2:\]"),
    (lambda: build(np.ones((8, 8))), TypeError, "image.shape"),
    (lambda: build((0, 8)), ValueError, "at least 1"),
    (lambda: build((8.0, 8)), TypeError, "integer"),
    (lambda: build().forward(np.ma.masked_equal(with_value(5), 5)), ValueError, "masked.*filled"),
    (lambda: build().forward("photo.png"), TypeError, "numbers"),
    (lambda: build().forward([[1, 2], [3]]), ValueError, "rectangular"),
    (lambda: build(oversampling=3), ValueError, "oversampling must be even"),
    (lambda: shearnb.ppft(np.ones((8, 8)), oversampling=0), ValueError, "oversampling"),
    (lambda: shearnb.ppft(np.ones((7, 7))), ValueError, "even side"),
    (lambda: shearnb.ppft(np.ones((8, 8)), m0=-1), ValueError, "m0 must be positive"),
    (lambda: shearnb.ppft_adjoint(np.ones((2, 25, 9))), ValueError, "even R"),
    (lambda: shearnb.ippft_direct(np.ones((8, 8))), ValueError, "grid must have shape"),
    (lambda: shearnb.frft([1, 2], 1j), TypeError, "alpha must be a real"),
    (lambda: shearnb.frft(3.0, 0.5), ValueError, "last axis"),
    (lambda: shearnb.grid_weights(7), ValueError, "n must be even"),
    (lambda: shearnb.grid_weights(8, design="best"), ValueError, "'choice1'"),
    (lambda: build(weights="choice4"), ValueError, "weights must be one of"),
    (lambda: build(weights=np.ones((8, 8))), ValueError, r"\(2, 65, 9\)"),
    (lambda: build(weights=-np.ones((2, 65, 9))), ValueError, "non-negative"),
    (lambda: build(weights=only_the_centre, tight=True), ValueError, "condition number"),
    (lambda: build(nu="cubic"), ValueError, "nu must be one of"),
    (lambda: build(dilation=3), ValueError, "dilation"),
    (lambda: build(n_scales=9), ValueError, "at most 4"),
    (lambda: build(tight="yes"), TypeError, "True or False"),
    (lambda: build(workers=0), ValueError, "workers"),
    (lambda: build().window(np.ones((2, 17, 9))), ValueError, r"\(2, 65, 9\)"),
    (lambda: build().atom((11, 0, 0), (99, 0)), ValueError, "position"),
    (lambda: build().adjoint(np.ones(5)), TypeError, "unravel"),
    (lambda: build().adjoint(build(nu="smooth").zeros()), ValueError, "another.*nu='smooth'"),
    (lambda: build().inverse(build(weights=None).zeros()), ValueError, "another.*weights"),
    (lambda: build().zeros().unravel(np.ones(5)), ValueError, "vector must have shape"),
    (lambda: invert(rtol=-1), ValueError, "rtol"),
    (lambda: invert(x0=np.ones(3)), ValueError, "x0"),
    (lambda: shearnb.threshold(build().zeros(), -1), ValueError, "value"),
    (lambda: shearnb.threshold(build().zeros(), 1, mode="firm"), ValueError, "mode"),
    (lambda: shearnb.quantize(build().zeros(), 0), ValueError, "step"),
    (lambda: shearnb.keep_largest(build().zeros(), 0.5), TypeError, "integer"),
]


@pytest.mark.parametrize(("mistake", "kind", "cause"), MISTAKES)
def test_bad_input_names_its_cause(mistake, kind, cause):
    with pytest.raises(kind, match=cause):
        mistake()


@pytest.mark.parametrize(
    "attempt",
    [
        lambda T: build((1, 10**6)),
        lambda T: build((10**12, 10**12)),
        lambda T: build(oversampling=10**12),
        lambda T: shearnb.grid_weights(10**6),
        lambda T: shearnb.ppft(np.broadcast_to(1.0, (10**6, 10**6))),
        lambda T: shearnb.ppft_adjoint(np.broadcast_to(1.0, (10**12, 2, 17, 9))),
        lambda T: shearnb.ippft_direct(np.broadcast_to(1.0, (10**12, 2, 17, 9))),
        lambda T: T.forward(np.broadcast_to(1.0, (10**10, 8, 8))),
    ],
)
def test_what_cannot_fit_is_refused_before_it_is_allocated(attempt):
    T = build()
    tracemalloc.start()
    try:
        with pytest.raises(
            TooLargeError, match=r"needs about [\d,]+ bytes.*lower the oversampling"
        ):
            attempt(T)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


def test_the_memory_limit_can_be_set_and_its_advice_works(monkeypatch):
    monkeypatch.setenv("SHEARNB_MEMORY_LIMIT", "2.5e6")
    T = build((64, 64))
    with pytest.raises(MemoryError):
        T.forward(np.ones((64, 64)))
    assert T.forward(np.ones((64, 64), np.float32)).nbytes < 2.5e6
    assert build((64, 64), oversampling=2).forward(np.ones((64, 64))).nbytes < 2.5e6


def test_an_image_is_checked_once():
    T = ShearletTransform((6, 6))
    with (
        mock.patch.object(checks, "as_numbers", wraps=checks.as_numbers) as numbers,
        mock.patch.object(limit, "memory_limit", wraps=limit.memory_limit) as asked,
    ):
        T.forward(np.ones((6, 6)))
    assert numbers.call_count == asked.call_count == 1
