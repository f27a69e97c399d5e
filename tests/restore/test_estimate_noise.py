"""shearnb.estimate_noise, on clipped, partly noise-free, clean and masked pictures."""

import tracemalloc

import numpy as np
import pytest
import scipy.ndimage
from pictures_for_restoring import GREY, balls, noisy, picture
from PIL import Image, ImageDraw
from skimage import data

import shearnb
from shearnb import estimate_noise


@pytest.mark.parametrize("name", GREY)
@pytest.mark.parametrize("sigma", [10, 25, 60])
def test_on_a_photograph(name, sigma):
    estimate = estimate_noise(noisy(picture(name), sigma))
    assert isinstance(estimate, float)
    assert estimate == pytest.approx(sigma, rel=0.1)


@pytest.mark.parametrize(
    "shape",
    [(1, 600), (600, 1), (3, 400), (40, 40), (300, 300), (2, 50, 50), (9, 1, 70), (9, 9, 9)],
)
def test_at_any_shape(shape):
    assert estimate_noise(noisy(np.full(shape, 100), 3)) == pytest.approx(3, rel=0.1)


def test_on_a_volume():
    assert estimate_noise(noisy(balls((30, 41, 36)), 8)) == pytest.approx(8, rel=0.05)


@pytest.mark.parametrize("name", GREY)
@pytest.mark.parametrize(("gain", "offset", "sigma"), [(1.3, 0, 15), (2, -150, 20), (1, -60, 40)])
@pytest.mark.parametrize("dtype", ["f8", "u1"])
def test_clipped_noise_counts_as_it_was(name, gain, offset, sigma, dtype):
    image = noisy(gain * picture(name) + offset, sigma).clip(0, 255).astype(dtype)
    assert estimate_noise(image) == pytest.approx(sigma, rel=0.15)


def test_a_background_that_is_clipped_at_its_mean():
    assert estimate_noise(noisy(np.zeros((150, 90)), 10).clip(0)) == pytest.approx(10, rel=0.05)


LEGENDS = {
    "white": lambda i, j: 255 + 0 * i,
    "ramp": lambda i, j: 1.3 * j,
    "slanted and rounded": lambda i, j: np.rint(0.37 * i + 0.7 * j),
    "single precision": lambda i, j: (0.37 * i + 0.713 * j).astype("f4"),
    "waves": lambda i, j: 100 + 50 * np.sin(i / 9 + j / 7),
    "steps": lambda i, j: j // 11 * 16,
}


@pytest.mark.parametrize("name", GREY)
@pytest.mark.parametrize("legend", LEGENDS)
@pytest.mark.parametrize("share", [0.1, 0.4, 0.7])
def test_a_part_without_noise_is_passed_over(name, legend, share):
    image = noisy(picture(name), 20)
    part = image[: int(share * len(image))]
    part[...] = LEGENDS[legend](*np.indices(part.shape))
    assert estimate_noise(image) == pytest.approx(20, rel=0.15)


def radii(shape):
    return np.hypot(*(np.indices(shape) - np.reshape(shape, (2, 1, 1)) / 2))


def lettering():
    page = Image.new("L", (240, 100), 230)
    for line in range(6):
        ImageDraw.Draw(page).text((4, 16 * line), f"{7919 * line} quick foxes jump " * 3, fill=20)
    return np.asarray(page)


DRAWINGS = {
    "disc": lambda: 255.0 * (radii((128, 128)) < 40),
    "small disc": lambda: 255 * (radii((31, 45)) < 10).astype("u1"),
    "smooth rim": lambda: 255 * (30 - radii((90, 77))).clip(0, 1),
    "rings": lambda: radii((100, 140)) // 9 * 30,
    "shaded": lambda: (radii((80, 80)) < 25) * np.arange(50.0, 130) + 0.3 * np.arange(80)[:, None],
    "lettering": lettering,
    "phantom": lambda: 255 * data.shepp_logan_phantom()[::2, ::2],
    "balls": lambda: balls((20, 24, 28)),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_clean_drawing_is_left_as_it_is(name):
    drawing = DRAWINGS[name]()
    assert estimate_noise(drawing) == 0
    np.testing.assert_array_equal(shearnb.denoise(drawing), drawing)


def test_a_blurred_drawing_has_no_more_noise_than_its_rounding():
    assert estimate_noise(scipy.ndimage.gaussian_filter(DRAWINGS["disc"](), 1.5).round()) < 0.5


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_noisy_drawing_is_not_taken_for_clean(name):
    assert estimate_noise(noisy(DRAWINGS[name](), 30)) == pytest.approx(30, rel=0.15)


@pytest.mark.parametrize("sigma", [0.4, 1, 3])
def test_faint_rounded_noise(sigma):
    image = noisy(np.full((120, 130), 100), sigma).round()
    assert estimate_noise(image) == pytest.approx(image.std(), rel=0.05)


@pytest.mark.parametrize("mean", [0.1, 0.5, 3])
def test_sparse_counts_are_noise(mean):
    counts = np.random.default_rng(0).poisson(mean, (150, 160))
    assert estimate_noise(counts) == pytest.approx(counts.std(), rel=0.1)


def test_of_two_true_noises_the_quieter_counts():
    image = noisy(np.zeros((150, 160)), np.repeat([2, 40], 80))
    assert estimate_noise(image) == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("wild", [1e4, -3e38, 1e300])
def test_wild_pixels_do_not_count(wild):
    image = noisy(picture("coins"), 20)
    image[::40, ::50] = wild
    assert estimate_noise(image) == pytest.approx(20, rel=0.1)


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (-1, 0), (1, 1e9)])
def test_units_do_not_matter(scale, offset):
    image = noisy(picture("cat"), 10)
    estimate = estimate_noise(image * scale + offset) / abs(scale)
    assert estimate == pytest.approx(estimate_noise(image), rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*taken as alpha")
def test_each_channel_has_its_own():
    image = noisy(np.full((70, 80, 4), 100), [2, 0, 30, 9])
    assert estimate_noise(image) == pytest.approx([2, 0, 30, 0], rel=0.05)
    assert estimate_noise(image, channel_axis=-1) == pytest.approx([2, 0, 30, 9], rel=0.05)
    assert estimate_noise(image.T, channel_axis=0) == pytest.approx([2, 0, 30, 9], rel=0.05)
    assert estimate_noise(image[..., :1]).shape == (1,)
    assert isinstance(estimate_noise(image, channel_axis=None), float)


MASKS = {
    "field of view": lambda shape: radii(shape) > 50,
    "scattered": lambda shape: np.random.default_rng(2).random(shape) < 0.3,
    "every other row": lambda shape: np.indices(shape)[0] % 2 == 0,
}


@pytest.mark.parametrize("name", MASKS)
def test_masked_pixels_do_not_count(name):
    image = noisy(picture("cat"), 25)
    mask = MASKS[name](image.shape)
    others = (np.nan, 0, noisy(image, 200, seed=5))
    (estimate,) = {estimate_noise(np.where(mask, other, image), mask=mask) for other in others}
    assert estimate == pytest.approx(25, rel=0.1)


def test_a_mask_that_leaves_nothing_to_go_by_is_an_error():
    image = noisy(np.zeros((40, 40)), 1)
    with pytest.raises(ValueError, match="every pixel"):
        estimate_noise(image, mask=np.ones(image.shape, bool))
    with pytest.raises(ValueError, match="give denoise its sigma"):
        estimate_noise(image, mask=np.indices(image.shape).sum(axis=0) % 2)


def test_a_large_volume_is_not_copied():
    line = noisy(np.zeros(250_000), 5).astype("f4")
    volume = np.lib.stride_tricks.as_strided(line, (300, 300, 300), (4 * 701, 4 * 37, 4))
    tracemalloc.start()
    estimate = estimate_noise(volume)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert estimate == pytest.approx(5, rel=0.03)
    assert peak < volume.size  # less than a byte for each voxel
