"""shearnb denoise with --noise auto, --noise-from and --hot-pixels."""

import numpy as np
import pytest
import scipy.ndimage
import tifffile
from PIL import Image
from skimage import data

import shearnb


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def grain(*shape, seed=0):
    """Correlated within each plane."""
    noise = np.random.default_rng(seed).normal(0, 30, shape)
    return scipy.ndimage.gaussian_filter(noise, 0.8, axes=(-2, -1)).astype(np.float32)


def test_a_photograph_gets_a_warning_by_default_and_cleaned_with_auto(run):
    clean = data.astronaut()[40:136, 170:266]
    shot = (clean + np.moveaxis(grain(3, 96, 96), 0, -1)).clip(0, 255).astype(np.uint8)
    Image.fromarray(shot).save("photo.jpg", quality=90)
    assert run("denoise photo.jpg -o default.png").err.count("use --noise auto") == 1
    printed = run("denoise photo.jpg --noise auto -o clean.png")
    assert "noise" not in printed.err
    shot = shearnb.read_image("photo.jpg")
    assert f"fitted noise: sigma {shearnb.fit_noise(shot).sigma[0]:.3g}" in printed.out
    expected = np.rint(shearnb.denoise(shot, noise="auto")).clip(0, 255)
    np.testing.assert_array_equal(shearnb.read_image("clean.png"), expected)


def test_a_stack_shares_one_model_unless_it_is_taken_plane_by_plane(run):
    stack = grain(3, 8, 48, 48) * np.float32([1, 2, 4])[:, None, None, None]
    tifffile.imwrite("in.tif", stack, imagej=True, metadata={"axes": "TZYX"})
    assert "median" not in run("denoise in.tif --noise auto -o shared.tif").out
    model = shearnb.fit_noise(stack[1])
    expected = [shearnb.denoise(volume, noise=model) for volume in stack]
    np.testing.assert_array_equal(tifffile.imread("shared.tif"), expected)
    assert "24 parts" in run("denoise in.tif --noise auto --plane-by-plane -o own.tif").out
    expected = shearnb.denoise(stack[2, 5], noise="auto")
    np.testing.assert_array_equal(tifffile.imread("own.tif")[2, 5], expected)


def test_the_noise_is_taken_from_a_dark_frame(run, refused):
    dark, image = 100 + grain(64, 80, seed=1), data.camera()[:50, :60] + grain(50, 60)
    np.save("dark.npy", dark)
    np.save("in.npy", image)
    assert "fitted noise" in run("denoise in.npy --noise-from dark.npy -o out.npy").out
    expected = shearnb.denoise(image, noise=shearnb.fit_noise(dark, clean=100))
    np.testing.assert_allclose(np.load("out.npy"), expected, atol=0.01)

    np.save("stack.npy", [image, -image] * 3)
    refused("denoise stack.npy --noise-from dark.npy -o no.npy", "--plane-by-plane")
    run("denoise stack.npy --noise-from dark.npy --plane-by-plane -o all.npy")
    np.testing.assert_array_equal(np.load("all.npy")[2], np.load("out.npy"))
    np.save("blank.npy", 0 * dark)
    refused("denoise in.npy --noise-from blank.npy -o no.npy", "holds no noise")
    np.save("8.npy", dark.astype(np.uint8))
    np.save("16.npy", dark.astype(np.uint16))
    refused("denoise 16.npy --noise-from 8.npy -o no.npy", "units may differ")


def test_hot_pixels_are_counted(run):
    image = np.random.default_rng(0).normal(100, 5, (64, 64))
    image[[5, 20, 63], [7, 40, 0]] = 4095
    np.save("in.npy", image)
    assert "hot pixels filled in: 3" in run("denoise in.npy --hot-pixels -o out.npy").out
    assert np.load("out.npy").max() < 110


def test_a_shortened_noise_flag_still_works(run):
    np.save("in.npy", np.random.default_rng(0).normal(100, 5, (40, 40)))
    assert "estimated sigma" in run("denoise in.npy --noi gaussian -o out.npy").out


def test_planes_with_little_or_no_data_do_not_stop_a_stack(run):
    stack = grain(5, 48, 48)
    stack[0] = stack[2, 8:] = np.nan
    np.save("in.npy", stack)
    printed = run("denoise in.npy --noise auto --mask-value nan --plane-by-plane -o out.npy")
    assert "too few pixels" in printed.err
    result = np.load("out.npy")
    np.testing.assert_array_equal(np.isnan(result), np.isnan(stack))
    assert result[2, :8].std() < 0.5 * stack[2, :8].std()
