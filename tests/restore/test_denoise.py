"""shearnb.denoise on textbook input: uniform white noise in one picture."""

import tracemalloc

import numpy as np
import pytest
from skimage import data

import shearnb


def noise(shape, sigma=1.0):
    return sigma * np.random.default_rng(1).standard_normal(shape)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.fixture(scope="module")
def photograph():
    return data.camera()[80:208, 180:308].astype(float)


@pytest.mark.slow
@pytest.mark.parametrize("sigma", [10, 30, 50])
@pytest.mark.filterwarnings("ignore:::pyshearlab_mind")
def test_beats_the_best_hard_threshold_of_pyshearlab(photograph, sigma):
    import pyshearlab_mind as shearlab

    noisy = photograph + noise(photograph.shape, sigma)
    system = shearlab.SLgetShearletSystem2D(0, *photograph.shape, 2)
    c = shearlab.SLsheardec2D(noisy, system)
    levels = sigma * system["RMS"] * (system["shearletIdxs"][:, 1] > 0)
    best = min(
        rms(shearlab.SLshearrec2D(c * (abs(c) >= k * levels), system) - photograph)
        for k in np.arange(2, 4, 0.25)
    )
    assert best < 0.75 * sigma
    assert rms(shearnb.denoise(noisy, sigma) - photograph) < best
    assert rms(shearnb.denoise(noisy) - photograph) < best


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 2), (3, 1, 3), (1, 1, 4), (33, 47, 1)])
@pytest.mark.parametrize("sigma", [None, 2])
def test_tiny_images_keep_their_shape_and_level(shape, sigma):
    result = shearnb.denoise(50 + noise(shape), sigma)
    assert result.shape == shape
    assert np.abs(result - 50).max() < 4


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(1, 400), (400, 1), (3, 200), (12, 12), (25, 97), (101, 67)])
def test_noise_falls_at_any_shape(shape):
    assert rms(shearnb.denoise(noise(shape), 1)) < 0.4


@pytest.mark.slow
def test_opposite_borders_do_not_leak_into_each_other():
    """Coarse atoms have long tails, so a change only fades. Wrapping would bring it back."""
    image = noise((256, 256))
    changed = image.copy()
    changed[-8:] += 100
    changed[:, -8:] += 100
    difference = np.abs(shearnb.denoise(changed, 1) - shearnb.denoise(image, 1))
    opposite, halfway, near = (difference[at : at + 16, at : at + 16].max() for at in (0, 120, 224))
    assert opposite < halfway < near
    assert opposite < 1e-3 * 100


def test_a_steep_ramp_keeps_its_borders():
    ramp = np.add.outer(np.arange(128), np.arange(128))
    assert np.abs(shearnb.denoise(ramp, 10) - ramp).max() < 3


@pytest.mark.slow
def test_reflected_noise_leaves_no_fringe_of_stripes():
    results = [shearnb.denoise(image, 1) for image in noise((8, 128, 128))]
    along_rows = np.diff([*results, *(result.T for result in results)], axis=2)
    assert rms(along_rows[:, [0, 1, -2, -1]]) < 1.25 * rms(along_rows[:, 16:-16])


@pytest.mark.slow
def test_the_error_is_no_larger_at_borders_and_seams():
    clean = data.gravel()[:256, :256].astype(float)
    error = shearnb.denoise(clean + noise(clean.shape, 25), 25) - clean
    borders = [error[:2], error[-2:], error[:, :2].T, error[:, -2:].T]
    assert rms(borders) < 1.15 * rms(error)
    for offset in range(0, 32, 4):
        assert rms([error[offset::32], error.T[offset::32]]) < 1.1 * rms(error)


@pytest.mark.slow
def test_colour_does_better_than_each_channel_alone():
    clean = data.astronaut()[60:156, 170:266].astype(float)
    noisy = clean + noise(clean.shape, 25)
    apart = np.dstack([shearnb.denoise(noisy[..., i], 25) for i in range(3)])
    assert rms(shearnb.denoise(noisy, 25) - clean) < 0.9 * rms(apart - clean)
    assert rms(shearnb.denoise(noisy) - clean) < 0.9 * rms(apart - clean)


@pytest.mark.parametrize("sigma", [None, 1])
@pytest.mark.filterwarnings("ignore:.*taken as alpha")
def test_grey_saved_as_colour_is_denoised_as_grey(sigma):
    grey, alpha = noise((2, 40, 40))
    expected = np.dstack([shearnb.denoise(grey, sigma)] * 3 + [alpha])
    np.testing.assert_array_equal(shearnb.denoise(np.dstack([grey] * 3 + [alpha]), sigma), expected)


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.filterwarnings("ignore:.*taken as alpha")
def test_alpha_is_left_alone(channels):
    image = noise((40, 40, channels))
    result = shearnb.denoise(image, 1)
    np.testing.assert_array_equal(result[..., -1], image[..., -1])
    np.testing.assert_array_equal(result[..., :-1], shearnb.denoise(image[..., :-1], 1))


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (-1, 0), (1, 1e9)])
@pytest.mark.parametrize("known", [True, False])
def test_units_do_not_matter(photograph, scale, offset, known):
    noisy = photograph[:48, :48] + noise((48, 48), 10)
    result = shearnb.denoise(noisy * scale + offset, 10 * abs(scale) if known else None)
    expected = shearnb.denoise(noisy, 10 if known else None)
    np.testing.assert_allclose((result - offset) / scale, expected, atol=1e-2)


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i8", "?", "f2", "f4", "f8"])
def test_any_type_gives_the_result_of_its_clean_copy(photograph, dtype):
    image = (photograph[:80:2, :80:2] % 7).astype(dtype)
    image.flags.writeable = False
    result = shearnb.denoise(image, 2)
    assert result.dtype == (np.float32 if dtype in ("f2", "f4") else np.float64)
    np.testing.assert_allclose(result, shearnb.denoise(image.tolist(), 2), atol=1e-3)


@pytest.mark.parametrize("value", [0, 7.5])
@pytest.mark.parametrize("sigma", [None, 3, 1e300])
def test_a_flat_image_is_unchanged(value, sigma):
    np.testing.assert_array_equal(shearnb.denoise(np.full((40, 50), value), sigma), value)


@pytest.mark.parametrize("sigma", [0, 1e-300, 1e-11])
def test_no_noise_gives_a_copy(sigma):
    image = noise((40, 40))
    result = shearnb.denoise(image, sigma)
    assert not np.shares_memory(result, image)
    np.testing.assert_allclose(result, image, rtol=0, atol=10 * sigma)


@pytest.mark.slow
def test_memory_is_a_few_copies_of_the_image():
    """Besides the work on one block, of a million pixels."""
    image = noise((3600, 3700)).astype(np.float32)
    shearnb.denoise(image[:70, :70], 1)
    tracemalloc.start()
    shearnb.denoise(image, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6 * image.nbytes + 10e6  # its bands would be 45 copies


@pytest.mark.slow
@pytest.mark.parametrize("restore", [shearnb.denoise, shearnb.inpaint])
@pytest.mark.parametrize(("shape", "dtype"), [((400, 400), "f8"), ((64, 64, 64), "f4")])
def test_a_limit_below_the_true_need_is_refused(restore, shape, dtype, monkeypatch):
    image = noise(shape).astype(dtype)
    mask = image > 1
    restore(image, mask=mask)  # compiling takes memory too
    tracemalloc.start()
    restore(image, mask=mask)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setenv("SHEARNB_MEMORY_LIMIT", str(peak))
    with pytest.raises(shearnb.TooLargeError, match="overlapping blocks"):
        restore(image, mask=mask)


@pytest.mark.parametrize(
    ("image", "sigma", "error", "message"),
    [
        (np.zeros(5), None, ValueError, "shape"),
        (np.zeros((0, 5)), None, ValueError, "at least one pixel"),
        (np.zeros((3, 9, 9, 9)), None, ValueError, "channel_axis"),
        (np.zeros((4, 4), complex), None, TypeError, "real"),
        ([[1, np.nan]], None, ValueError, "finite"),
        ("photo.png", None, TypeError, "array of numbers"),
        ([[1]], -1, ValueError, "sigma"),
        ([[1]], np.nan, ValueError, "sigma"),
        ([[1]], "3", TypeError, "sigma"),
        (np.broadcast_to(0, (10**7, 10**7)), 1, shearnb.TooLargeError, "bytes"),
    ],
)
def test_bad_input_is_named(image, sigma, error, message):
    with pytest.raises(error, match=message):
        shearnb.denoise(image, sigma)
