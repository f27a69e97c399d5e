"""The estimates of the noise on padded data and on images unlike those of the training."""

import pickle
import warnings
from importlib.resources import files

import numpy as np
import pytest
import record_models
import scipy.ndimage
from pictures_for_restoring import GREY, balls, decibels_ahead, noisy, picture, rms
from skimage import data

import shearnb
from shearnb import denoise, estimate_noise, fit_noise
from shearnb._restore.noise.padding import with_padding
from shearnb._runtime import threads


def gain_of_auto(image, clean):
    return decibels_ahead(denoise(image, noise="auto"), image, clean)


@pytest.mark.parametrize("name", ["grey", "colour", "volume"])
def test_a_released_model_denoises_as_it_did(name):
    model = pickle.loads((record_models.FOLDER / f"{name}.pickle").read_bytes())
    result = record_models.sample(denoise(dict(record_models.images())[name][0], noise=model))
    # The work is in single precision, on values up to 300.
    np.testing.assert_allclose(result, np.load(record_models.FOLDER / f"{name}.npy"), atol=0.01)


def test_the_weights_are_small():
    assert len((files("shearnb._restore.noise") / "weights.npz").read_bytes()) < 200_000


@pytest.mark.parametrize("name", ["gravel", "grass"])
@pytest.mark.parametrize("part", [np.s_[256:, 256:], np.s_[:256, :256], np.s_[100:228, 300:428]])
def test_texture_is_not_taken_for_noise_and_gets_no_warning(name, part):
    clean = getattr(data, name)()[part].astype(float)
    image = noisy(clean, 3)
    assert gain_of_auto(image, clean) > -3
    denoise(image)  # a warning fails the test


UNLIKE_THE_TRAINING = {
    "page": lambda: data.page(),
    "handwriting": lambda: data.text(),
    "chessboard": lambda: data.checkerboard(),
    "silhouette": lambda: 255 * data.horse(),
    "logo": lambda: data.logo()[100:356, 100:356, :3],
    "bricks": lambda: data.brick()[:256, :256],
    "zone plate": lambda: 128 + 100 * np.cos(np.sum(np.indices((192, 192)) ** 2, axis=0) / 300),
    "tiny": lambda: data.camera()[100:132, 200:232],
    "strip": lambda: data.camera()[150:158],
    "smooth decades": lambda: 10 ** scipy.ndimage.gaussian_filter(data.camera()[:256] / 42.5, 2),
}


@pytest.mark.parametrize("name", UNLIKE_THE_TRAINING)
@pytest.mark.parametrize("sigma", [3, 20])
@pytest.mark.slow
def test_unusual_images_are_not_made_worse(name, sigma):
    """But for 1 dB at σ = 3, where a scan's or a photograph's own grain counts as its truth."""
    clean = UNLIKE_THE_TRAINING[name]().astype(float)
    assert gain_of_auto(noisy(clean, sigma), clean) > (-1 if sigma == 3 else 0)


def loses(decibels):
    reason = f"the picture's own grain, which the power amplifies, passes for noise: -{decibels} dB"
    return pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)


@pytest.mark.parametrize(
    ("noise", "sigma"),
    [
        pytest.param("gaussian", 3, marks=loses(47)),
        ("gaussian", 20),
        pytest.param("auto", 3, marks=loses(48)),
        pytest.param("auto", 20, marks=loses(15)),
        ("given", 3),
        ("given", 20),
    ],
)
@pytest.mark.filterwarnings("ignore::shearnb.NoiseWarning")
def test_a_picture_that_spans_six_decades_is_not_made_worse(noise, sigma):
    clean = 10 ** (data.camera()[:256, 128:384] / 42.5)
    image = noisy(clean, sigma)
    result = denoise(image, sigma) if noise == "given" else denoise(image, noise=noise)
    assert decibels_ahead(result, image, clean) > (-1 if sigma == 3 else 0)


@pytest.mark.parametrize("name", ["camera", "coins"])
@pytest.mark.parametrize("sigma", [3, 20])
@pytest.mark.filterwarnings("ignore::shearnb.NoiseWarning")
def test_six_decades_with_sharp_edges_but_no_grain_are_not_made_worse(name, sigma):
    clean = 10 ** (denoise(getattr(data, name)()[:256, 128:384], 8) / 42.5)
    image = noisy(clean, sigma)
    for noise in ("gaussian", "auto"):
        assert decibels_ahead(denoise(image, noise=noise), image, clean) > 0


@pytest.mark.parametrize("pixels_for_a_star", [25, 100, 1000])
@pytest.mark.parametrize("width", [0.9, 2])
@pytest.mark.slow
def test_stars_keep_their_flux(pixels_for_a_star, width):
    """They have Moffat's profile, which the training lacks, and peaks up to 1,000 times the sky."""
    rng, points = np.random.default_rng(0), np.zeros((256, 256))
    places = rng.integers(256, size=(2, points.size // pixels_for_a_star))
    points[*places] = np.minimum(2 / rng.random(places.shape[1]), 10_000)
    points[16::32, 16::32] = 8  # in units of the sky's noise
    radii = np.hypot(*np.indices((25, 25)) - 12)
    stars = scipy.ndimage.convolve(points, (1 + (radii / (2 * width)) ** 2) ** -3)
    image = rng.poisson(100 + 10 * stars) / 10
    result = denoise(image, noise="auto")
    assert decibels_ahead(result, image, 10 + stars) > 0
    own = np.sum(8 * (1 + (radii[radii <= 3] / (2 * width)) ** 2) ** -3)
    lost, by_true_sigma = (
        np.median(scipy.ndimage.convolve(image - each, 1.0 * (radii <= 3))[16::32, 16::32]) / own
        for each in (result, denoise(image, 1))
    )
    # A lone star that is narrower than two pixels loses a fifth even if σ is known.
    assert lost < max(0.15, by_true_sigma + 0.02)


def outside(shape):
    offsets = np.moveaxis(np.indices(shape), 0, -1) / shape - 0.5
    return np.linalg.norm(offsets, axis=-1) > 0.4


@pytest.mark.parametrize("name", ["camera", "astronaut", "volume"])
@pytest.mark.parametrize("value", [0, -2000])
def test_padding_is_left_out_as_a_mask_would_be(name, value):
    clean = balls((32, 48, 48)) if name == "volume" else picture(name)
    image, mask = noisy(clean, 9), outside(clean.shape[: 3 if name == "volume" else 2])
    image[mask] = value
    np.testing.assert_array_equal(estimate_noise(image), estimate_noise(image, mask=mask))
    np.testing.assert_array_equal(fit_noise(image).sigma, fit_noise(image, mask=mask).sigma)
    for noise in ("gaussian", "auto"):
        found, masked = (denoise(image, noise=noise, mask=each) for each in (None, mask))
        np.testing.assert_array_equal(found, masked)


def test_zeros_within_the_image_are_left_out_too():
    image, hole = noisy(picture("camera"), 9), ~outside((192, 192))
    image[hole] = image[5, 5] = 0
    np.testing.assert_array_equal(with_padding(image[None], None), hole)


@pytest.mark.parametrize("mean", [0.02, 0.3, 2])
def test_zeros_among_counts_and_clipped_noise_are_no_padding(mean):
    counts = np.random.default_rng(0).poisson(mean, (1, 300, 300))
    assert with_padding(counts, None) is None
    assert with_padding(noisy(np.full((1, 300, 300), mean), 5).clip(0), None) is None


@pytest.mark.slow
def test_a_real_mr_volume_with_zeros_outside_the_head():
    """The second volume of the series has the same head, and other noise."""
    nibabel = pytest.importorskip("nibabel")
    series = nibabel.load(files("nibabel") / "tests" / "data" / "example4d.nii.gz").get_fdata()
    first, second = np.moveaxis(series, -1, 0)
    head = (first != 0) & (second != 0)
    assert estimate_noise(first) == pytest.approx(rms((first - second)[head]) / 2**0.5, rel=0.2)
    for noise in ("gaussian", "auto"):
        assert decibels_ahead(denoise(first, noise=noise)[head], first[head], second[head]) > 0


def test_noise_that_grows_with_the_brightness_gets_a_warning_whose_advice_helps():
    gains = []
    for name in GREY:
        photons = (picture(name) / 40) ** 3
        counts = np.random.default_rng(0).poisson(photons)
        with pytest.warns(shearnb.NoiseWarning, match='grows.*noise="poisson".*noise="auto"'):
            default = denoise(counts)
        with pytest.warns(shearnb.NoiseWarning, match="grows"):
            estimate_noise(counts)
        results = (denoise(counts, noise=noise) for noise in ("poisson", "auto"))
        gains.append([decibels_ahead(result, default, photons) for result in results])
    by_poisson, by_auto = np.transpose(gains)
    assert by_poisson.min() > 0.5
    assert by_auto.mean() > 0.5  # next to nothing on the coins, whose relief passes for noise


def test_confirming_a_warning_keeps_to_one_worker(monkeypatch):
    image = data.camera() + scipy.ndimage.gaussian_filter(noisy(np.zeros((512, 512)), 40), 0.7)
    monkeypatch.setattr(threads, "available_cores", lambda: 4)
    monkeypatch.setattr(threads, "_pool", None)  # any use of it fails
    with pytest.warns(shearnb.NoiseWarning):
        denoise(image, workers=1)


SPECKLED = np.random.default_rng(0).random((192, 192)) < 0.3
CALLS = {
    "inpaint": lambda x: shearnb.inpaint(x, ~outside(x.shape), workers=2),
    "inpaint, scattered": lambda x: shearnb.inpaint(x[:192, :192], SPECKLED),
    "denoise": lambda x: denoise(x, hot_pixels=True, workers=2),
    "denoise, masked": lambda x: denoise(x, noise="auto", mask=outside(x.shape), workers=2),
    "denoise, counts": lambda x: denoise(x, noise="poisson"),
    "estimate_noise": estimate_noise,
    "fit_noise": lambda x: fit_noise(x).sigma,
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.slow
def test_numpy_may_be_set_to_raise_on_underflow(name):
    """The image is large enough for two threads, and has a part with next to nothing in it."""
    image = noisy(data.camera()[:256, :256], 5).astype(np.float32) * np.float32(1e-36)
    image[:40, :40] *= np.float32(1e-3)
    with warnings.catch_warnings(action="ignore"):
        with np.errstate(all="raise"):
            found = CALLS[name](image)
        np.testing.assert_array_equal(found, CALLS[name](image))


@pytest.mark.parametrize("restore", [denoise, shearnb.inpaint])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_the_no_data_value_of_a_raster_is_refused_unless_it_is_masked(restore, dtype):
    raster, mask = noisy(picture("coins"), 5).astype(dtype), np.zeros((131, 173), bool)
    raster[:9, :9], raster[60, 60], mask[:9, :9] = *[np.finfo("f4").min] * 2, True
    with pytest.raises(ValueError, match=r"-3\.40282.*overflows.*no-data"):
        restore(raster, mask=mask)
    mask[60, 60] = True
    result = restore(raster, mask=mask)
    assert abs(result[~mask] if restore is denoise else result).max() < 300
