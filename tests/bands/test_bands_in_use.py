"""The bands in users' programs: `map`, any array, bad input, threads, forks and pickles."""

import multiprocessing
import os
import pickle
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shearnb
from direct_sums import relative_error
from shearnb import ShearletBands, TooLargeError
from shearnb._bands import bands as bands_module
from shearnb._runtime import threads
from shearnb._runtime.memory import buffers
from strategies import band_transforms, dtypes, generators, noise, tolerance


def batch_for(B, rng, dtype=np.float64, count=2):
    return noise(rng, (count, *B.shape), np.finfo(dtype).dtype if B.analytic else dtype)


@given(band_transforms(), dtypes, generators)
def test_map_is_the_adjoint_of_the_changed_bands(B, dtype, rng):
    images, kept = batch_for(B, rng, dtype), []

    def function(band, i):
        kept.append((i, band, threading.get_ident()))
        return np.sin(band) * i

    result, bands = B.map(function, images), B.forward(images)
    gains = np.arange(B.n_bands, dtype=np.float32).reshape(-1, *[1] * len(B.shape))
    assert result.dtype == images.dtype
    expected = B.adjoint(np.sin(bands) * gains)
    assert np.abs(result - expected).max() < tolerance(dtype) * B.n_bands * np.abs(images).max()
    assert sorted(i for i, _, _ in kept) == list(range(B.n_bands))
    for i, band, thread in kept:
        np.testing.assert_array_equal(band, bands[:, i], strict=True)
        assert thread == threading.get_ident()


SMALL = ShearletBands((12, 20), shears=(1, 2))
IMAGE = noise(np.random.default_rng(0), SMALL.shape)
BUFFER = np.empty(SMALL.shape)


@pytest.mark.parametrize(
    ("function", "factor"),
    [
        (lambda band, i: np.multiply(band, 2, out=band), 2),
        (lambda band, i: np.multiply(band, 2, out=BUFFER), 2),
        (lambda band, i: np.asfortranarray(3 * band), 3),
        (lambda band, i: band.tolist(), 1),
        (lambda band, i: band * 1j, 1j),
        (lambda band, i: SMALL.map(lambda inner, _: inner, band), 1),
        (lambda band, i: band + SMALL.forward(IMAGE)[i], 2),
    ],
    ids=["in place", "one buffer", "Fortran order", "list", "complex", "nested", "forward inside"],
)
def test_whatever_way_the_function_returns_its_band(function, factor):
    assert relative_error(SMALL.map(function, IMAGE), factor * IMAGE) < 1e-12


def test_a_function_may_return_a_number():
    bands = SMALL.forward(IMAGE)
    bands[1:] = 0
    smooth = SMALL.map(lambda band, i: 0 if i else band, IMAGE)
    assert relative_error(smooth, SMALL.adjoint(bands)) < 1e-12


@pytest.mark.parametrize(
    "call",
    [
        lambda B, x: B.map(lambda band, i: band, x),
        lambda B, x: [band.max() for _, band in B.each(x)],
        lambda B, x: B.adjoint(B.forward(x, only=[-1]), only=[-1]),
    ],
    ids=["map", "each", "only"],
)
def test_few_bands_are_held_at_a_time(call):
    volume = noise(np.random.default_rng(0), (64, 64, 64), np.float32)
    call(ShearletBands(volume.shape), volume)  # compiles
    tracemalloc.start()
    try:
        call(ShearletBands(volume.shape, workers=2), volume)
        assert tracemalloc.get_traced_memory()[1] < 13 * volume.nbytes  # of 40 bands
    finally:
        tracemalloc.stop()


def test_only_filters_no_orbit_that_it_does_not_need(monkeypatch):
    filtered, fill_orbit = [], bands_module.fill_orbit

    def recorded(plan, orbit, *others):
        filtered.extend(plan.design.orbits[orbit].bands)
        fill_orbit(plan, orbit, *others)

    monkeypatch.setattr(bands_module, "fill_orbit", recorded)
    SMALL.forward(IMAGE, only=SMALL.scale == 1)
    assert sorted(filtered) == [1, 2, 3, 4]


def test_each_reads_its_image_at_once_and_two_may_run_side_by_side():
    image, bands = IMAGE.copy(), SMALL.forward(IMAGE)
    first, second = SMALL.each(image), SMALL.each(2 * image)
    image[:] = 0
    for (i, band), (j, doubled) in zip(first, second, strict=True):
        np.testing.assert_array_equal(band, bands[i])
        np.testing.assert_array_equal(doubled, 2 * bands[j])
        band[:] = np.nan


def test_a_band_that_is_chosen_twice_is_added_without_overflow():
    bands = np.full((2, *SMALL.shape), 200, np.uint8)
    np.testing.assert_allclose(SMALL.adjoint(bands, only=[0, 0]), 400)


LAYOUTS = {
    "Fortran": np.asfortranarray,
    "reversed": lambda x: x[..., ::-1].copy()[..., ::-1],
    "strided": lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    "every other image": lambda x: np.repeat(x, 2, axis=0)[::2],
    "read-only": lambda x: np.broadcast_to(x, x.shape),
    "big-endian": lambda x: x.astype(x.dtype.newbyteorder(">")),
    "unaligned": lambda x: np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1).reshape(x.shape),
    "masked, with nothing masked": np.ma.masked_array,
}


@given(
    band_transforms(analytic=False),
    st.sampled_from(["?", "u1", "i8", "f2", "f4", "f8", "g", "c8", "c16"]),
    st.sampled_from(list(LAYOUTS)),
    generators,
)
def test_any_array_gives_the_result_of_its_clean_copy(B, dtype, layout, rng):
    working = {"f2": "f4", "f4": "f4", "c8": "c8", "c16": "c16"}.get(dtype, "f8")
    for call, shape in [(B.forward, B.shape), (B.adjoint, (B.n_bands, *B.shape))]:
        values = rng.integers(0, 100, (2, *shape)).astype(dtype)
        given_array = LAYOUTS[layout](values.copy())
        np.testing.assert_array_equal(call(given_array), call(values.astype(working)), strict=True)
        np.testing.assert_array_equal(given_array, values)


@pytest.mark.parametrize("shape", [(5, 6), (3, 4, 5)])
def test_an_empty_batch(shape):
    B, images = ShearletBands(shape), np.empty((0, *shape))
    assert B.forward(images).shape == (0, B.n_bands, *shape)
    assert B.adjoint(B.forward(images)).shape == B.map(lambda b, i: b, images).shape == images.shape


ANALYTIC = ShearletBands((12, 20), analytic=True)


@pytest.mark.parametrize(
    ("mistake", "kind", "cause"),
    [
        (lambda: ShearletBands(IMAGE), TypeError, "pass image.shape"),
        (lambda: ShearletBands((5,)), ValueError, "height, width"),
        (lambda: ShearletBands((2, 3, 5, 5)), ValueError, "batch axes"),
        (lambda: ShearletBands((5, 0)), ValueError, "at least 1"),
        (lambda: ShearletBands((5, 5), shears=4), TypeError, "each scale"),
        (lambda: ShearletBands((5, 5), shears=()), ValueError, "1 to 64 scales"),
        (lambda: ShearletBands((5, 5), shears=(2, -1)), ValueError, "entry of shears"),
        (lambda: ShearletBands((5, 5), shears=(1.5,)), TypeError, "entry of shears"),
        (lambda: ShearletBands((5, 5), borders="wrap"), ValueError, "'periodic'"),
        (lambda: ShearletBands((5, 5), analytic="yes"), TypeError, "True or False"),
        (lambda: ShearletBands((5, 5), workers=0), ValueError, "workers"),
        (lambda: ShearletBands((5, 5, 5), shears=(10**6,)), TooLargeError, "fewer shears"),
        (lambda: SMALL.forward(IMAGE.T), ValueError, r"shape \(12, 20\)"),
        (lambda: SMALL.forward(np.ones((12, 20, 3))), ValueError, "colour"),
        (lambda: SMALL.forward(IMAGE * np.nan), ValueError, "finite"),
        (lambda: SMALL.forward(np.ma.masked_less(IMAGE, 0)), ValueError, "masked"),
        (lambda: SMALL.forward("photo.png"), TypeError, "numbers"),
        (lambda: SMALL.forward([[1, 2], [3]]), ValueError, "rectangular"),
        (lambda: ANALYTIC.forward(IMAGE + 0j), TypeError, "real images"),
        (lambda: ANALYTIC.as_linear_operator(dtype=complex), TypeError, "real dtype"),
        (lambda: SMALL.adjoint(IMAGE), ValueError, r"shape \(13, 12, 20\)"),
        (lambda: SMALL.adjoint(SMALL.forward(IMAGE) * np.inf), ValueError, "finite"),
        (lambda: SMALL.map(IMAGE, abs), TypeError, "function first"),
        (lambda: SMALL.map(lambda band, i: None, IMAGE), TypeError, "returns for band 0"),
        (lambda: SMALL.map(lambda band, i: band[0], IMAGE), ValueError, "band's shape"),
        (lambda: SMALL.map(lambda band, i: band * np.nan, IMAGE), ValueError, "returned NaN"),
        (lambda: SMALL.forward(IMAGE, only=3), TypeError, "list of band indices"),
        (lambda: SMALL.forward(IMAGE, only=[1.0]), TypeError, "list of band indices"),
        (lambda: SMALL.forward(IMAGE, only={1, 2}), TypeError, "list of band indices"),
        (lambda: SMALL.forward(IMAGE, only=[[1], [2, 3]]), TypeError, "list of band indices"),
        (lambda: SMALL.forward(IMAGE, only=[0, 13]), ValueError, "index 13, .* 0 to 12"),
        (lambda: SMALL.forward(IMAGE, only=[-14]), ValueError, "index -14"),
        (lambda: SMALL.forward(IMAGE, only=[True, False]), ValueError, "each of the 13 bands"),
        (lambda: SMALL.adjoint([IMAGE, IMAGE], only=[1]), ValueError, "same only="),
        (lambda: SMALL.adjoint([IMAGE * np.nan], only=[6]), ValueError, "finite"),
        (lambda: SMALL.each(IMAGE.T), ValueError, r"shape \(12, 20\)"),
        (lambda: SMALL.window(13), ValueError, "less than n_bands"),
        (lambda: SMALL.atom(13), ValueError, "less than n_bands"),
        (lambda: SMALL.scale.fill(0), ValueError, "read-only"),
        (lambda: SMALL.noise_level.fill(0), ValueError, "read-only"),
    ],
)
def test_bad_input_names_its_cause(mistake, kind, cause):
    with pytest.raises(kind, match=cause):
        mistake()


@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (2, 2, 2)])
def test_a_nan_is_refused_in_any_band_even_an_empty_one(shape):
    B = ShearletBands(shape)
    for i in range(B.n_bands):
        bands = np.zeros((B.n_bands, *shape))
        bands[i].flat[-1] = np.nan
        with pytest.raises(ValueError, match="finite"):
            B.adjoint(bands)


def test_forward_past_the_memory_limit_names_map_and_map_works(monkeypatch):
    B, image = ShearletBands((256, 256)), noise(np.random.default_rng(0), (256, 256))
    monkeypatch.setenv("SHEARNB_MEMORY_LIMIT", str(12 * image.nbytes))
    with pytest.raises(TooLargeError, match=r"B\.map"):
        B.forward(image)
    assert relative_error(B.map(lambda band, i: band, image), image) < 1e-12
    assert sum(np.sum(band**2) for _, band in B.each(image)) == pytest.approx(np.sum(image**2))
    assert B.forward(image, only=[0, 2]).shape == (2, 256, 256)


def test_the_documented_threshold_spares_the_lowpass():
    bands = SMALL.forward(IMAGE)
    kept = shearnb.threshold(bands, (99 * SMALL.noise_level * (SMALL.scale > 0))[:, None, None])
    np.testing.assert_array_equal(kept[0], bands[0])
    assert not kept[1:].any()


@given(band_transforms(), st.integers(2, 7), st.integers(1, 3), dtypes, generators)
def test_results_depend_neither_on_workers_nor_on_scratch_memory(B, workers, count, dtype, rng):
    images = batch_for(B, rng, dtype, count)

    def results(workers):
        options = {"shears": B.shears, "borders": B.borders, "analytic": B.analytic}
        same = ShearletBands(B.shape, workers=workers, **options)
        for call in (same.forward, lambda x: same.map(lambda band, i: band * i, x)):
            for buffer, _ in buffers.workspace.latest.values():
                buffer[:] = 255  # NaN in either precision
            yield call(images)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threads, "_POINTS_PER_WORKER", 1)  # or small images would use one thread
        for shared, alone in zip(results(workers), results(1), strict=True):
            assert np.isfinite(alone).all()
            np.testing.assert_array_equal(shared, alone)


def round_trip(B, image):
    return B.adjoint(B.forward(image) ** 2)


def test_one_object_serves_many_threads(monkeypatch):
    monkeypatch.setattr(threads, "_POINTS_PER_WORKER", 1)
    images = noise(np.random.default_rng(0), (12, 260, 250))
    shared, alone = ShearletBands((260, 250), workers=3), ShearletBands((260, 250), workers=1)
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(round_trip, [shared] * len(images), images))
    np.testing.assert_array_equal(results, round_trip(alone, images))


INHERITED = ShearletBands((260, 250), workers=2)


def round_trip_on_inherited_plans(image):
    return round_trip(INHERITED, image)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_bands_work_after_a_fork(monkeypatch):
    monkeypatch.setattr(threads, "_POINTS_PER_WORKER", 1)
    images = noise(np.random.default_rng(0), (2, *INHERITED.shape))
    expected = list(map(round_trip_on_inherited_plans, images))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(round_trip_on_inherited_plans, images).get(timeout=120)
    np.testing.assert_array_equal(results, expected)


def test_a_pickle_holds_the_settings_not_the_plans():
    B = ShearletBands((12, 20), shears=(1, 3), borders="periodic", analytic=True, workers=1)
    bands, stored = B.forward(IMAGE), pickle.dumps(B)
    assert len(stored) < 300
    assert b"shearnb._" not in stored
    np.testing.assert_array_equal(pickle.loads(stored).forward(IMAGE), bands)
    operator = pickle.loads(pickle.dumps(B.as_linear_operator()))
    np.testing.assert_array_equal(operator @ IMAGE.ravel(), bands.ravel().view(float))
