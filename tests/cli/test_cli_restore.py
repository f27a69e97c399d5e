"""The commands denoise and inpaint on stacks and masks, and what all commands carry along."""

import sys

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

import shearnb
from shearnb.cli import restore


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(*shape):
    return np.random.default_rng(5).normal(100, 10, shape).astype("f4")


def assert_holds(path, expected):
    stored = np.load(path) if path.endswith("npy") else tifffile.imread(path)
    np.testing.assert_array_equal(stored, expected, strict=True)


@pytest.mark.parametrize("dialect", ["imagej", "ome"])
def test_each_time_point_is_a_volume_with_channels(run, dialect):
    stack = noise(2, 5, 2, 12, 14)
    tifffile.imwrite("in.tif", stack, metadata={"axes": "TZCYX"}, **{dialect: True})
    printed = run("denoise in.tif -o out.tif")
    assert (printed.err, "alpha" in printed.out) == ("", False)
    assert float(printed.out.split()[2]) == pytest.approx(10, rel=0.1)
    assert_holds("out.tif", np.stack([shearnb.denoise(each, channel_axis=1) for each in stack]))
    with tifffile.TiffFile("out.tif") as tiff:
        assert (tiff.series[0].axes, tiff.series[0].kind) == ("TZCYX", dialect)


def test_time_is_the_third_axis_where_there_is_no_depth(run):
    video = noise(6, 12, 14)
    tifffile.imwrite("in.tif", video, imagej=True, metadata={"axes": "TYX"})
    run("denoise in.tif -o out.tif --sigma 10")
    assert_holds("out.tif", shearnb.denoise(video, 10))
    run("denoise in.tif -o out.tif --sigma 10 --plane-by-plane")
    assert_holds("out.tif", np.stack([shearnb.denoise(frame, 10) for frame in video]))
    run("denoise in.tif -o out.tif --sigma 10 --page 4")
    assert_holds("out.tif", shearnb.denoise(video[4], 10))


def test_unnamed_axes_are_guessed_aloud_or_asked_for(run, refused):
    stack = noise(2, 12, 14)
    np.save("in.npy", stack)
    assert "taken as a volume" in run("denoise in.npy -o out.npy --sigma 10").err
    assert_holds("out.npy", shearnb.denoise(stack, 10))
    assert run("denoise in.npy -o out.npy --sigma 10,0 --axes CYX").err == ""
    assert_holds("out.npy", shearnb.denoise(stack, [10, 0], channel_axis=0))
    for axes in ("YX", "ZZX", "AYX", "ZCX"):
        refused(f"denoise in.npy -o out.npy --axes {axes}", "(2, 12, 14)")
    refused("denoise in.npy -o out.npy --axes YXS", "at most 4")
    refused("denoise in.npy -o out.png --dtype uint8", "--page")
    refused("denoise in.npy -o out.png --dtype uint8 --axes CYX", "2 other channels")
    np.save("in.npy", noise(2, 3, 6, 7))
    refused("denoise in.npy -o out.npy", "--axes ZCYX")


@pytest.mark.parametrize("channels", [2, 4, 7])
def test_a_microscopes_last_channel_is_no_alpha(run, channels):
    image = noise(12, 14, channels)
    tifffile.imwrite("in.tif", image, photometric="minisblack", planarconfig="contig")
    run("denoise in.tif -o out.tif --sigma 10")
    assert_holds("out.tif", shearnb.denoise(image, 10, channel_axis=-1))
    run("transform in.tif -o c.npz")
    run("reconstruct c.npz -o out.tif")
    np.testing.assert_allclose(shearnb.read_image("out.tif"), image, atol=1e-2)


def test_photon_counts(run, refused):
    photons = np.tile(np.linspace(2, 50, 150), (100, 1))
    image = (100 + 4 * np.random.default_rng(6).poisson(photons)).astype("u2")
    np.save("in.npy", image)
    words = run("denoise in.npy -o out.npy --noise poisson").out.strip(")\n").split()
    assert (float(words[3]), float(words[-1])) == pytest.approx((4, 100), rel=0.1)
    assert_holds("out.npy", np.rint(shearnb.denoise(image, noise="poisson")).astype("u2"))
    refused("denoise in.npy -o out.npy --noise poisson --sigma 3", "leave sigma out")
    np.save("in.npy", 1000 - image)
    assert "not as Poisson noise" in run("denoise in.npy -o out.npy --noise poisson").err


def test_denoise_passes_over_masked_pixels(run, refused):
    image = noise(20, 24)
    image[:6] = np.nan
    np.save("in.npy", image)
    Image.fromarray(np.isnan(image)).save("mask.png")
    for option in ("--mask mask.png", "--mask-value nan"):
        run(f"denoise in.npy -o out.npy {option}")
        assert_holds("out.npy", shearnb.denoise(image, mask=np.isnan(image)))
    refused("denoise in.npy -o out.npy --mask-value nan --dtype uint8", "NaN")


@pytest.mark.parametrize("mode", ["1", "L", "RGB", "RGBA", "P"])
def test_inpaint_takes_a_mask_however_it_was_saved(run, mode):
    image, mask = noise(16, 20, 3).astype("u1"), noise(16, 20) > 110
    Image.fromarray(image).save("in.png")
    Image.fromarray(mask).convert(mode).save("mask.png")
    printed = run("inpaint in.png --mask mask.png -o out.png")
    assert (printed.err, printed.out.split()[2]) == ("", str(3 * mask.sum()))
    expected = np.rint(shearnb.inpaint(image, mask)).astype("u1")
    np.testing.assert_array_equal(shearnb.read_image("out.png"), expected)


@pytest.mark.parametrize("shape", [(9, 10), (5, 9, 10), (5, 2, 9, 10)])
def test_a_mask_is_one_plane_a_volume_or_the_whole_stack(run, shape):
    stack, mask = noise(5, 2, 9, 10), noise(*shape) > 110
    tifffile.imwrite("in.tif", stack, imagej=True, metadata={"axes": "ZCYX"})
    np.save("mask.npy", mask)
    run("inpaint in.tif --mask mask.npy -o out.tif")
    full = np.broadcast_to(mask[:, None] if len(shape) == 3 else mask, stack.shape)
    assert_holds("out.tif", shearnb.inpaint(stack, full, channel_axis=1))


def test_inpaint_fills_nan_or_a_value_and_keeps_the_rest_to_the_bit(run):
    np.save("in.npy", [[5, np.nan], [5, 5]])
    run("inpaint in.npy -o out.npy")
    assert_holds("out.npy", np.full((2, 2), 5.0))
    np.save("in.npy", [[2**60 + 1, 0]])
    run("inpaint in.npy -o out.npy --mask-value 0")
    assert_holds("out.npy", np.array([[2**60 + 1, 2**60]]))
    np.save("in.npy", [[[9, 0, 0], [0, 0, 0]]])
    assert "3 of 6" in run("inpaint in.npy -o out.npy --mask-value 0").out


def test_a_doubtful_mask_is_named(run, refused):
    np.save("in.npy", noise(6, 7))
    refused("inpaint in.npy -o out.npy", "--mask")
    refused("inpaint in.npy -o out.npy --mask absent.png", "absent.png")
    for mask, message in [(np.ones((6, 7)), "every pixel"), (np.eye(7), "needs (6, 7)")]:
        np.save("mask.npy", mask)
        refused("inpaint in.npy -o out.npy --mask mask.npy", message)
    refused("inpaint in.npy -o mask.npy --mask mask.npy", "it is the mask")
    for mask, message in [(np.zeros((6, 7)), "no pixel"), (np.eye(6, 7) * range(7), "shades")]:
        np.save("mask.npy", mask)
        assert message in run("inpaint in.npy -o out.npy --mask mask.npy").err


@pytest.mark.parametrize("command", ["denoise in.png", "inpaint in.png --mask-value 100", None])
def test_every_command_carries_the_profile_and_the_resolution(run, command):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    image = noise(10, 12, 3).astype("u1")
    image[0, 0] = 100
    Image.fromarray(image).save("in.png", icc_profile=profile, dpi=(254, 127))
    if command is None:
        run("transform in.png -o c.npz")
        command = "reconstruct c.npz"
    assert run(f"{command} -o out.tif").err == ""
    with Image.open("out.tif") as after:
        assert after.info["icc_profile"] == profile
        assert after.info["dpi"] == pytest.approx((254, 127))
    assert "cannot hold the colour profile, the pixel size" in run(f"{command} -o out.npy").err


def test_long_work_shows_a_bar_on_a_terminal_only(run, monkeypatch):
    np.save("in.npy", noise(3, 12, 14))
    line = "denoise in.npy -o out.npy --plane-by-plane"
    with monkeypatch.context() as patch:
        patch.setattr(restore, "_SECONDS_BEFORE_THE_BAR", 0)
        assert run(line).err == ""
        patch.setattr(sys.stderr, "isatty", lambda: True)
        assert "%|" in run(line).err
