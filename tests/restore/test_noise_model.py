"""shearnb.fit_noise, and shearnb.denoise with a model, a map of σ or hot pixels."""

import dataclasses
import io
import pickle
import warnings

import numpy as np
import pytest
import scipy.ndimage
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures_for_restoring import COLOUR, GREY, balls, decibels_ahead, noisy, picture, rms
from PIL import Image
from skimage import data

import shearnb
from shearnb import denoise, fit_noise
from shearnb._restore.noise import cells
from shearnb._restore.noise.model import curves_of, spectrum_of
from strategies import generators


def grain(shape, sigma, blur=0.8, seed=2):
    noise = scipy.ndimage.gaussian_filter(noisy(np.zeros(shape), 1, seed), blur, mode="wrap")
    return sigma * noise / rms(noise)


def as_jpeg(image):
    file = io.BytesIO()
    Image.fromarray(np.rint(image).clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=85)
    return np.array(Image.open(file))


def photographed(clean):
    """Noise that grows with the light, is smeared by demosaicking, and is compressed."""
    return as_jpeg(clean + grain(clean.shape, 1, (0.7, 0.7, 0)) * np.sqrt(20 + clean))


@pytest.mark.parametrize("shape", [(48, 80), (16, 32), (24, 32, 40)])
def test_the_energies_are_those_of_the_public_bands(shape):
    plane = noisy(np.zeros(shape), 1).cumsum(axis=0).astype(np.float32)
    ndim, side = len(shape), cells.SIDE[len(shape)]
    B = shearnb.ShearletBands(shape, shears={2: (1, 1, 3, 3, 3), 3: (1, 1, 1, 1)}[ndim])
    split = [n for length in shape for n in (length // side, side)]
    squares = (
        (B.forward(plane) ** 2).reshape(-1, *split).mean(axis=tuple(range(2, 2 * ndim + 1, 2)))
    )
    ratios = cells.band_statistics(plane, 1)[0] / squares.reshape(B.n_bands, -1)
    # The ratio is one over white noise's variance in each cell, whatever the plane holds.
    other = noisy(np.zeros(shape), 1, seed=5).astype(np.float32)
    squares = (
        (B.forward(other) ** 2).reshape(-1, *split).mean(axis=tuple(range(2, 2 * ndim + 1, 2)))
    )
    again = cells.band_statistics(other, 1)[0] / squares.reshape(B.n_bands, -1)
    fine = B.scale >= B.scale.max() - 1
    np.testing.assert_allclose(ratios[fine], again[fine], rtol=1e-3)
    # Mirrored borders move the variance of a cell at the rim by up to a half.
    np.testing.assert_allclose(ratios[fine].mean(axis=1) * B.noise_level[fine] ** 2, 1, rtol=0.5)


@pytest.mark.parametrize("clean", [0, None])
@pytest.mark.parametrize("blurs", [(0, 0), (0.7, 0.7), (0, 1), (0, 0.7, 0.7)])
@pytest.mark.slow
def test_a_known_spectrum_is_found(blurs, clean):
    """Each band's level against the sum of its window times the filter's response."""
    shape = (256, 256) if len(blurs) == 2 else (48, 64, 64)
    model = fit_noise(scipy.ndimage.gaussian_filter(noisy(np.zeros(shape), 9), blurs), clean=clean)
    impulse = np.zeros(shape)
    impulse.flat[0] = 9
    power = np.abs(np.fft.fftn(scipy.ndimage.gaussian_filter(impulse, blurs, mode="wrap"))) ** 2
    assert model.sigma == pytest.approx(np.sqrt(power.mean()), rel=0.03)
    B = shearnb.ShearletBands(shape, shears={2: (1, 1, 3, 3, 3), 3: (1, 1, 1, 1)}[len(shape)])
    for band in np.flatnonzero(B.scale >= B.scale.max() - 1):
        expected = np.average(power, weights=B.window(band) ** 2)
        # A band of the second scale has over 800 independent coefficients: 5% of scatter.
        assert model._densities[0, band] * model._units[0] ** 2 == pytest.approx(expected, rel=0.2)


@pytest.mark.parametrize("is_known", [True, False])
@pytest.mark.parametrize("blur", [0, 0.7])
@pytest.mark.parametrize("law", [lambda x: x / 10, np.sqrt, lambda x: 12 - ((x - 120) / 35) ** 2])
@pytest.mark.slow
def test_a_known_curve_of_brightness_is_found(law, blur, is_known):
    clean = np.tile(np.linspace(20, 220, 320), (256, 1))
    image = clean + law(clean) * grain(clean.shape, 1, blur)
    model = fit_noise(image, clean=clean if is_known else None)
    at = np.array([50, 120, 190])
    np.testing.assert_allclose(np.interp(at, *curves_of(model)[0]), law(at), rtol=0.12)
    assert model.sigma == pytest.approx(rms(image - clean), rel=0.08)


@pytest.mark.parametrize("name", GREY)
@pytest.mark.parametrize("kind", ["grain", "rows", "columns", "smeared"])
@pytest.mark.slow
def test_correlated_noise_falls_where_the_default_warns(name, kind):
    clean = picture(name)
    noise = {
        "grain": grain(clean.shape, 15),
        "rows": noisy(noisy(np.zeros((len(clean), 1)), 12, 3) + 0 * clean, 6),
        "columns": noisy(noisy(np.zeros(clean.shape[1]), 12, 3) + 0 * clean, 6),
        "smeared": grain(clean.shape, 15, (0, 2)),
    }[kind]
    with pytest.warns(shearnb.NoiseWarning, match='noise="auto"') as caught:
        default = denoise(clean + noise)
    assert [each.filename for each in caught] == [__file__]
    with pytest.warns(shearnb.NoiseWarning):
        shearnb.estimate_noise(clean + noise)
    assert decibels_ahead(denoise(clean + noise, noise="auto"), default, clean) > 1.5


@pytest.mark.parametrize("name", COLOUR)
@pytest.mark.slow
def test_a_simulated_camera(name):
    clean = getattr(data, name)()[:256, 128:384].astype(float)  # the fit needs some flat parts
    shot = photographed(clean)
    with pytest.warns(shearnb.NoiseWarning) as caught:
        default = denoise(shot)
    assert len(caught) == 1
    for noise in ("auto", fit_noise(shot, clean=clean)):
        assert decibels_ahead(denoise(shot, noise=noise), default, clean) > 1


NEARLY_WHITE = pytest.mark.xfail(reason="this lawn is nearly white noise, and loses several dB")


@pytest.mark.parametrize("name", ["gravel", pytest.param("camera", marks=NEARLY_WHITE)])
def test_texture_in_a_colour_picture_is_not_all_taken_for_a_cameras_noise(name):
    clean = np.dstack([getattr(data, name)()[300:492, 300:492]] * 3).astype(float)
    shot = as_jpeg(clean + grain(clean.shape, 4, (0.7, 0.7, 0)))
    assert decibels_ahead(denoise(shot, noise="auto"), shot, clean) > 0


@pytest.mark.parametrize("name", [*GREY, *COLOUR])
@pytest.mark.slow
def test_white_noise_is_found_white_and_loses_nothing(name):
    clean = picture(name)
    image = noisy(clean, 20)
    assert "white; uniform" in repr(fit_noise(image))
    assert decibels_ahead(denoise(image, noise="auto"), denoise(image), clean) > -0.1


def test_speckle():
    clean = picture("camera")
    image = clean * np.random.default_rng(0).gamma(4, 1 / 4, clean.shape)
    assert (
        decibels_ahead(denoise(image, noise="auto"), denoise(image, rms(image - clean)), clean) > 2
    )


@pytest.mark.slow
def test_a_rician_volume_with_air_around_it():
    clean = np.pad(balls((32, 40, 40)), 12)
    volume, inside = np.hypot(noisy(clean, 10), noisy(0 * clean, 10, seed=2)), clean > 0
    found, given = denoise(volume, noise="auto"), denoise(volume, 10)
    assert decibels_ahead(found[inside], given[inside], clean[inside]) > -0.1


@pytest.mark.parametrize("slope", [0, 0.05])
@pytest.mark.slow
def test_a_folded_volume_does_not_bend_the_curve(slope):
    """Its tissue has no flat cell, as a brain's cortex has none."""
    folds = np.tanh(grain((40, 48, 48), 2, blur=2.5, seed=4))
    clean = np.pad(160 + 40 * folds, 8)
    model = fit_noise(noisy(clean, 10 + slope * clean))
    at = np.array([0, 130, 190])
    np.testing.assert_allclose(np.interp(at, *curves_of(model)[0]), 10 + slope * at, rtol=0.15)


@pytest.mark.slow
def test_a_volume_that_is_correlated_within_its_slices():
    clean = balls((32, 48, 40))
    volume = clean + grain(clean.shape, 15, (0, 1, 1))
    assert decibels_ahead(denoise(volume, noise="auto"), denoise(volume, 15), clean) > 2


@settings(max_examples=8)
@given(st.sampled_from([1e-150, 3, 1e150]), st.sampled_from([0, -300, 1e7]), generators)
def test_units_offsets_and_transposing_change_nothing(scale, offset, rng):
    clean = picture("camera")[:96, :128]
    image = clean + grain(clean.shape, 1, seed=rng.integers(1000)) * (2 + clean / 8)
    expected = denoise(image, noise="auto")
    changed = denoise((image + offset) * scale, noise="auto") / scale - offset
    assert rms(changed - expected) < 0.01
    assert rms(denoise(image.T, noise="auto").T - expected) < 0.1


def test_a_negative_is_denoised_about_as_well():
    """Not exactly so, as the network has learnt that noise tends to grow with the brightness."""
    clean = picture("camera")
    image = clean + grain(clean.shape, 1) * (2 + clean / 8)
    negative, positive = -denoise(-image, noise="auto"), denoise(image, noise="auto")
    assert decibels_ahead(negative, positive, clean) > -1


def test_a_model_is_small_immutable_and_picklable():
    image = photographed(picture("astronaut"))
    model = fit_noise(image)
    saved = pickle.dumps(model)
    assert len(saved) < 4000
    assert b"_restore" not in saved
    expected = denoise(image, noise="auto")
    for each in (model, pickle.loads(saved)):
        np.testing.assert_array_equal(denoise(image, noise=each), expected)
        with pytest.raises(dataclasses.FrozenInstanceError):
            each.sigma = 1
        with pytest.raises(ValueError, match="read-only"):
            each._densities[0] = 0
    assert model.sigma.shape == (3,)
    assert f"{model.sigma[0]:.3g}" in repr(model)


def test_a_dark_frames_model_serves_any_shape_and_still_mixes_colours():
    clean = picture("astronaut")
    blur = (0.8, 0.8, 0)
    model = fit_noise(100 + grain((128, 160, 3), 15, blur, seed=7), clean=100)
    image = clean + grain(clean.shape, 15, blur)
    alone = fit_noise(grain((128, 160), 15, seed=7), clean=0)
    apart = np.dstack([denoise(image[..., i], noise=alone) for i in range(3)])
    assert decibels_ahead(denoise(image, noise=model), apart, clean) > 0.5
    for part in (image[:1, :1], image[:3, :50], image[:40, :1]):
        assert np.isfinite(denoise(part, noise=model)).all()


@pytest.mark.parametrize("name", ["camera", "astronaut"])
def test_sigma_rescales_a_model(name):
    clean = picture(name)
    noise = grain(clean.shape[:2], 1).reshape(*clean.shape[:2], *[1] * (clean.ndim - 2))
    noise = noise + grain(clean.shape, 0.3)
    weak, strong = (fit_noise(size * noise, clean=0) for size in (2, 16))
    image = clean + 16 * noise
    expected = denoise(image, noise=strong)
    np.testing.assert_allclose(denoise(image, strong.sigma, noise=weak), expected, atol=0.01)
    sigmas = np.broadcast_to(strong.sigma, image.shape)
    np.testing.assert_allclose(denoise(image, sigmas, noise=weak), expected, atol=0.01)
    np.testing.assert_array_equal(denoise(image, 0, noise=weak), image)


@pytest.mark.parametrize("name", ["camera", "coffee", "volume"])
def test_a_map_of_sigma(name):
    clean = balls((20, 30, 40)) if name == "volume" else picture(name)
    shape = clean.shape[:2] if name in COLOUR else clean.shape
    sigmas = np.broadcast_to(np.linspace(0, 40, shape[-1]), shape)
    full = np.broadcast_to(sigmas[..., None], clean.shape) if name in COLOUR else sigmas
    image = noisy(clean, full)
    result = denoise(image, sigmas)
    np.testing.assert_array_equal(denoise(image, full), result)
    np.testing.assert_array_equal(result[full == 0], image[full == 0])
    assert decibels_ahead(result, denoise(image, rms(sigmas)), clean) > 1.5
    np.testing.assert_allclose(denoise(image, np.full(shape, 9)), denoise(image, 9), atol=0.01)


@pytest.mark.parametrize("kind", ["corner", "scattered", "one channel"])
@pytest.mark.slow
def test_masked_pixels_are_kept_out_of_the_fit(kind):
    clean = picture("camera")
    image = np.dstack([clean + grain(clean.shape, 15, seed=seed) for seed in (1, 2, 3)])
    mask, whole = np.zeros(image.shape, bool), fit_noise(image)
    if kind == "scattered":
        mask[np.random.default_rng(0).random(clean.shape) < 0.03] = True
    else:
        mask[100:, 90:, 0 if kind == "one channel" else ...] = True
    results = [denoise(np.where(mask, x, image), noise="auto", mask=mask) for x in (np.nan, 1e30)]
    np.testing.assert_array_equal(results[0][~mask], results[1][~mask])
    np.testing.assert_array_equal(np.isnan(results[0]), mask)
    model = fit_noise(np.where(mask, np.nan, image), mask=mask)
    np.testing.assert_allclose(model.sigma, whole.sigma, rtol=0.12)
    shared = denoise(image, noise=whole, mask=mask) - clean[..., None]
    assert rms(shared[~mask]) < 0.7 * 15


@pytest.mark.parametrize("legend", [lambda j: 255 + 0 * j, lambda j: 1.3 * j])
def test_a_noise_free_part_does_not_stop_the_fit(legend):
    image = picture("camera") + grain((192, 192), 15)
    whole = fit_noise(image).sigma
    image[-50:] = legend(np.arange(192))
    assert fit_noise(image).sigma == pytest.approx(whole, rel=0.1)


def test_nothing_is_found_in_a_drawing():
    drawing = np.full((100, 120, 3), 255)
    drawing[20:60, 30:90, :2] = drawing[70] = 0
    assert "no noise" in repr(fit_noise(drawing))
    np.testing.assert_array_equal(denoise(drawing, noise="auto"), drawing)
    np.testing.assert_array_equal(denoise(drawing), drawing)


def test_grey_saved_as_colour_and_a_blank_channel():
    grey = picture("camera") + grain((192, 192), 15)
    expected = denoise(grey, noise="auto")[..., None]
    assert rms(denoise(np.dstack([grey] * 3), noise="auto") - expected) < 0.05
    result = denoise(np.dstack([grey, 0 * grey, 0 * grey + 7]), noise="auto")
    assert rms(result - expected * [1, 0, 0] - [0, 0, 7]) < 0.05


def test_a_large_image_is_fitted_in_pieces(monkeypatch):
    monkeypatch.setattr(cells, "_MOST_PIXELS", 2**17)
    image, mask = grain((700, 900), 5), np.zeros((700, 900), bool)
    image[:, 300:600], mask[:, 300:600] = np.nan, True
    assert len(cells.pieces_of(image.shape, mask)) == 2
    assert fit_noise(image, mask=mask).sigma == pytest.approx(5, rel=0.03)


@pytest.mark.parametrize(
    ("side", "pixels"), [(200, 192**2), (512, 2**16), (1024, 2**17), (8192, 2**20)]
)
def test_a_quick_fit_looks_at_a_bounded_part(side, pixels):
    pieces = cells.pieces_of((side, side), None, quick=True)
    assert sum((y.stop - y.start) * (x.stop - x.start) for y, x in pieces) == pixels


def test_the_plotted_spectrum_has_the_noises_power():
    model = fit_noise(grain((128, 128), 7, (0, 1.5)), clean=0)
    rows, columns = np.meshgrid(*[np.linspace(-1, 1, 200)] * 2, indexing="ij")
    spectrum = spectrum_of(model, [rows, columns])
    assert rms(spectrum) == pytest.approx(7, rel=0.03)
    assert spectrum[10, 100] > 5 * spectrum[100, 10]


@pytest.mark.parametrize("name", ["camera", "astronaut", "volume"])
@pytest.mark.parametrize("noise", ["gaussian", "auto"])
@pytest.mark.slow
def test_hot_and_dead_pixels(name, noise):
    clean = balls((20, 40, 40)) if name == "volume" else picture(name)
    image, rng = noisy(clean, 10), np.random.default_rng(0)
    spiked = np.where(rng.random(clean.shape) < 0.005, rng.choice([-300, 600], clean.shape), image)
    before = spiked.copy()
    result = denoise(spiked, noise=noise, hot_pixels=True)
    np.testing.assert_array_equal(spiked, before)
    assert decibels_ahead(result, denoise(image, noise=noise), clean) > -0.5


def test_lines_and_masked_pixels_are_not_hot():
    clean = np.zeros((64, 64))
    clean[20] = clean[np.arange(64), np.arange(64)] = 200
    image = noisy(clean, 5)
    image[50, 9] = image[40, 5] = image[40, 6] = 999
    mask = np.zeros(image.shape, bool)
    mask[50, 9] = True
    result = denoise(image, hot_pixels=True, mask=mask)
    assert result[50, 9] == 999
    assert np.abs(result - clean)[~mask].max() < 25


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_sparse_counts_are_never_returned_as_they_were(seed):
    rng = np.random.default_rng(seed)
    blobs = scipy.ndimage.gaussian_filter(1.0 * (rng.random((128, 128)) < 0.001), 7)
    blobs *= 0.054 / blobs.mean()
    counts = rng.poisson(blobs)
    result = denoise(100 + 3 * counts, noise="poisson")
    assert decibels_ahead(result, 100 + 3 * counts, 100 + 3 * blobs) > 12
    assert (result.mean() - 100) / 3 == pytest.approx(counts.mean(), rel=0.05)
    for noise in ("gaussian", "auto"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert decibels_ahead(denoise(counts, noise=noise), counts, blobs) > 1 or caught


@pytest.mark.parametrize("clean", [None, 100])
def test_spikes_are_kept_out_of_the_fit(clean):
    frame = noisy(np.full((128, 128), 100), 10)
    frame[40, 40] = frame[90, 20] = 65535
    model = fit_noise(frame, clean=clean)
    assert model.sigma == pytest.approx(10, rel=0.03)
    assert "uniform" in repr(model)


@pytest.mark.parametrize("share", [0.2, 0.3, 0.5])
@pytest.mark.slow
def test_a_dense_scattered_mask_does_not_hide_correlation(share):
    image = picture("camera") + grain((192, 192), 15)
    mask = np.random.default_rng(0).random(image.shape) < share
    # Bridged pixels hold less noise than true ones, which is allowed for only roughly.
    assert fit_noise(image, mask=mask).sigma == pytest.approx(fit_noise(image).sigma, rel=0.25)
    assert "white" in repr(fit_noise(noisy(picture("camera"), 15), mask=mask))


@pytest.mark.parametrize("side", [256, 512])
@pytest.mark.slow
def test_a_wide_blank_background_does_not_hide_correlation(side):
    part = picture("camera")[:128, :128] + grain((128, 128), 15)
    padded = np.pad(part, (0, side - 128))
    assert fit_noise(padded).sigma == pytest.approx(fit_noise(part).sigma, rel=0.15)


@pytest.mark.parametrize("shape", [(31, 63), (15, 15, 15)])
def test_few_cells_serve_for_known_noise_and_are_refused_otherwise(shape):
    assert fit_noise(grain(shape, 10), clean=0).sigma == pytest.approx(10, rel=0.2)
    with pytest.raises(ValueError, match="at least 4 whole cells"):
        fit_noise(grain(shape, 10))


@pytest.mark.parametrize("shape", [(192, 1), (192,)])
def test_known_noise_of_nothing_but_stripes(shape):
    clean, stripes = picture("camera"), noisy(np.zeros(shape), 10)
    model = fit_noise(clean + stripes, clean=clean.astype(np.longdouble))
    assert model.sigma == pytest.approx(10, rel=0.15)


def test_a_huge_sigma_at_one_pixel_leaves_the_others_as_they_were():
    image, sigmas = noisy(picture("camera"), 10), np.full((192, 192), 10.0)
    sigmas[3, 3] = 1e10
    assert rms((denoise(image, sigmas) - denoise(image, 10))[40:]) < 0.05


def test_a_channel_without_data_is_passed_over():
    image = noisy(picture("coffee"), 20)
    image[..., 2] = np.nan
    result = denoise(image, noise="auto", mask=np.isnan(image))
    np.testing.assert_allclose(result[..., 0], denoise(image[..., 0], noise="auto"), atol=1e-3)


IMAGE = noisy(np.zeros((40, 48, 3)), 1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda: denoise(IMAGE, noise=fit_noise(IMAGE[..., 0])),
            ValueError,
            "1 channel.*3 channels",
        ),
        (
            lambda: denoise(IMAGE.T, noise=fit_noise(IMAGE[..., 0])),
            ValueError,
            "an image.*a volume",
        ),
        (lambda: denoise(IMAGE, noise=3.0), TypeError, "fit_noise"),
        (lambda: denoise(IMAGE, np.ones((48, 40))), ValueError, r"map of the shape \(40, 48, 3\)"),
        (lambda: denoise(IMAGE, IMAGE), ValueError, "negative"),
        (lambda: denoise(IMAGE, -1, noise="auto"), ValueError, "sigma"),
        (lambda: denoise(IMAGE, np.full((40, 48), np.nan)), ValueError, "sigma must be finite"),
        (lambda: denoise(IMAGE, hot_pixels="yes"), TypeError, "hot_pixels"),
        (lambda: denoise(IMAGE[:20, :20], noise="auto"), ValueError, "at least 1,024 pixels"),
        (lambda: fit_noise(IMAGE, mask=IMAGE[..., 0] < 1), ValueError, "at least 1,024 pixels"),
        (
            lambda: fit_noise(IMAGE, clean=IMAGE[1:]),
            ValueError,
            "clean must have the image's shape",
        ),
        (lambda: fit_noise(IMAGE, clean=np.nan), ValueError, "clean must be finite"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
