"""The commands transform, reconstruct, denoise and show."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import shearnb
from shearnb._images import writing
from shearnb._transform import archive, load_with_source


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(dtype="u1", shape=(7, 10)):
    """Write in.npy, with values over the whole range of an integer type."""
    generator = np.random.default_rng(3)
    if np.dtype(dtype).kind in "iu":
        limits = np.iinfo(dtype)
        image = generator.integers(limits.min, limits.max, shape, dtype, endpoint=True)
        image.flat[0], image.flat[-1] = limits.min, limits.max
    else:
        image = (generator.standard_normal(shape).clip(-0.0 if dtype == "?" else -9)).astype(dtype)
    np.save("in.npy", image)
    return image


@pytest.mark.parametrize(
    ("dtype", "suffix"),
    [("u1", "png"), ("u2", "PNG"), ("u1", "tif"), ("u2", "TIFF"), ("i2", "tif"), ("u4", "npy")],
)
@pytest.mark.parametrize("shape", [(1, 1), (7, 10), (5, 3, 2), (4, 1, 3), (1, 3, 4), (9, 6, 4)])
def test_integer_images_survive_exactly(run, dtype, suffix, shape):
    image = saved(dtype, shape)
    run("transform in.npy -o c.npz")
    assert run(f"reconstruct c.npz -o out.{suffix}").err == ""
    np.testing.assert_array_equal(shearnb.read_image(f"out.{suffix}"), image, strict=True)


@pytest.mark.parametrize(
    ("dtype", "shape", "suffix"),
    [
        ("?", (7, 10), "png"),
        ("?", (7, 10), "tif"),
        ("u1", (7, 10), "gif"),
        ("u1", (7, 9, 3), "gif"),
    ],
)
def test_one_bit_and_palette_images_survive_exactly(run, dtype, shape, suffix):
    image = saved(dtype, shape)
    run("transform in.npy -o c.npz")
    run(f"reconstruct c.npz -o out.{suffix}")
    np.testing.assert_array_equal(shearnb.read_image(f"out.{suffix}"), image, strict=True)


def test_a_transparent_gif_survives(run):
    image = Image.fromarray(saved() % 4)
    image.putpalette([255, 0, 0, 0, 255, 0, 0, 0, 255, 9, 9, 9])
    image.save("in.gif", transparency=2)
    run("transform in.gif -o c.npz")
    run("reconstruct c.npz -o out.gif")
    with Image.open("in.gif") as before, Image.open("out.gif") as after:
        np.testing.assert_array_equal(after.convert("RGBA"), before.convert("RGBA"))


@pytest.mark.parametrize(
    ("dtype", "atol"), [("f2", 1e-4), ("f4", 1e-4), ("f8", 1e-10), ("c16", 1e-10)]
)
def test_float_images_keep_their_type(run, dtype, atol):
    image = saved(dtype)
    run("transform in.npy -o c.npz")
    run("reconstruct c.npz -o out.tif")
    np.testing.assert_allclose(shearnb.read_image("out.tif"), image, atol=atol, strict=True)


def test_options_reach_the_transform(run):
    stack = saved("u2", (2, 8, 9, 3))
    run("transform in.npy -o c.npz --page 1 --oversampling 4 --dilation 2 --tight")
    c, source = load_with_source("c.npz")
    assert source == {"dtype": "uint16", "channels": 3}
    transform = shearnb.ShearletTransform((8, 9), oversampling=4, dilation=2, tight=True)
    np.testing.assert_allclose(transform.adjoint(c), np.moveaxis(stack[1], -1, 0), atol=1e-5)


def save_from_python(image):
    shearnb.ShearletTransform(image.shape[-2:], oversampling=2).forward(image).save("c.npz")


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_whole_numbers_saved_from_python_fit_a_png(run, dtype):
    image = saved(dtype)
    save_from_python(image)
    run("reconstruct c.npz -o out.png")
    np.testing.assert_array_equal(shearnb.read_image("out.png"), image, strict=True)


def test_fractions_are_rounded_only_on_request(run, refused):
    image = saved() / 255
    save_from_python(image)
    refused("reconstruct c.npz -o out.png", "--dtype")
    assert "not scaled" in run("reconstruct c.npz -o out.png --dtype uint8").err
    run("reconstruct c.npz -o out.tif")
    np.testing.assert_allclose(shearnb.read_image("out.tif"), image, atol=1e-10)


def test_a_complex_batch_goes_to_npy(run, refused):
    batch = 1j * saved("f8", (2, 3, 6, 7))
    save_from_python(batch)
    refused("reconstruct c.npz -o out.png", "batch")
    refused("reconstruct c.npz -o out.npy --dtype uint8", "complex")
    run("reconstruct c.npz -o out.npy")
    np.testing.assert_allclose(np.load("out.npy"), batch, atol=1e-10)


def test_clipping_and_lossy_formats_are_reported(run):
    save_from_python(np.array([[-5.0, 7.0], [300.0, 255.0]]))
    assert "2 of 4 values were clipped" in run("reconstruct c.npz -o out.png --dtype uint8").err
    assert shearnb.read_image("out.png").tolist() == [[0, 7], [255, 255]]
    assert "JPEG changes" in run("reconstruct c.npz -o out.jpg --dtype uint8").err


@pytest.mark.parametrize(
    ("value", "count", "warns"),
    [(257, 3, False), (-2, 3, False), (270, 1, True), (-15, 1, True), (257, 20, True)],
)
def test_clipping_is_reported_unless_it_is_tiny_and_rare(run, value, count, warns):
    image = np.linspace(0, 255, 400).round()
    image[100 : 100 + count] = value
    save_from_python(image.reshape(20, 20))
    assert ("clipped" in run("reconstruct c.npz -o out.png --dtype uint8").err) == warns
    np.testing.assert_array_equal(shearnb.read_image("out.png").ravel(), image.clip(0, 255))


@pytest.mark.parametrize("options", ["", "--tight"])
def test_a_no_data_value_that_overflows_is_named_and_nothing_is_saved(refused, options):
    raster = np.ones((16, 16), "f4")
    raster[4:9, 4:9] = np.finfo("f4").min
    np.save("in.npy", raster)
    refused(f"transform in.npy -o c.npz {options}", "no-data value")


def test_small_sizes_are_printed_in_small_units(run, refused, monkeypatch):
    np.save("in.npy", np.ones((12, 12)))
    assert run("transform in.npy -o c.npz").out.endswith(" kB\n")
    monkeypatch.setenv("SHEARNB_MEMORY_LIMIT", "2000")
    refused("transform in.npy -o c.npz", "the limit is 2.0 kB")


@pytest.mark.parametrize("dtype", ["i8", "u8", "i4", "f2"])
@pytest.mark.parametrize("precision", ["f4", "f8"])
def test_values_out_of_range_never_wrap(dtype, precision):
    result, clipped = writing.convert(np.array([-1e30, 3, 1e30], precision), np.dtype(dtype))
    assert clipped == 2
    assert result[0] <= 0 < result[1] == 3 < result[2] < np.inf


@pytest.mark.parametrize(
    ("dtype", "shape", "name", "message"),
    [
        ("u2", (7, 10), "out.jpg", "not uint16"),
        ("f4", (7, 10), "out.png", "not float32"),
        ("i2", (7, 10), "out.png", "not int16"),
        ("u1", (7, 10, 4), "out.jpg", "alpha"),
        ("u1", (20, 20, 3), "out.gif", "GIF"),
        ("u1", (7, 10), "out.xyz", ".png"),
    ],
)
def test_a_format_that_would_lose_something_is_refused(run, refused, dtype, shape, name, message):
    saved(dtype, shape)
    run("transform in.npy -o c.npz")
    refused(f"reconstruct c.npz -o {name}", message)
    refused(f"denoise in.npy -o {name}", message)


@pytest.mark.parametrize("source", [{"dtype": "O"}, {"dtype": "u1", "channels": 3}, {"a": 1}])
def test_a_damaged_source_is_named(refused, source):
    c = shearnb.ShearletTransform((4, 4)).zeros()
    archive.write("c.npz", c.transform._settings, c._data, source)
    refused("reconstruct c.npz -o out.npy", "damaged")


def test_bad_input_is_one_line(refused):
    np.save("nan.npy", [[np.nan]])
    np.save("vast.npy", [[2**60]])
    refused("transform nan.npy -o c.npz", "NaN")
    refused("denoise nan.npy -o out.npy", "NaN")
    refused("transform vast.npy -o c.npz", "float64")
    refused("transform absent.png -o c.npz", "absent.png")
    for suffix in ("png", "WebP", "pdf"):
        refused(f"transform vast.npy -o c.{suffix}", ".npz")
    refused("denoise vast.npy -o out.npy --sigma -1", "sigma")
    refused("reconstruct vast.npy -o out.png", "not a shearnb coefficient file")
    refused("show vast.npy -o out.png", "not a shearnb coefficient file")
    refused("show vast.npy -o out.txt", ".pdf")


@pytest.mark.parametrize("command", ["transform", "reconstruct", "denoise", "show"])
def test_a_bad_output_is_refused_before_the_input_is_read(refused, command):
    Path("in.png").write_bytes(b"precious")  # reading it would give another error
    os.link("in.png", "hard.png")
    os.mkdir("folder.png")
    for name in ("in.png", "./in.png", "absent/../in.png", "hard.png"):
        refused(f"{command} in.png -o {name}", "it is the input")
    for name in ("folder.png", "absent/", "absent/out.png"):
        refused(f"{command} in.png -o {name}", "folder")


@pytest.mark.parametrize("command", ["transform", "reconstruct", "denoise", "show"])
def test_a_symbolic_link_to_the_input_is_refused(refused, command):
    Path("in.png").write_bytes(b"precious")
    with contextlib.suppress(OSError):
        os.symlink("in.png", "soft.png")
    if sys.platform == "win32" and not os.path.islink("soft.png"):
        pytest.skip("this Windows account cannot make symbolic links")
    refused(f"{command} in.png -o soft.png", "it is the input")
    refused(f"{command} soft.png -o in.png", "it is the input")


@pytest.mark.parametrize("command", ["transform in.JPG -o c.npz", "denoise in.JPG -o out.png"])
def test_an_unreadable_photograph_is_one_line(refused, command):
    Image.new("CMYK", (8, 8)).save("in.JPG")
    refused(command, "CMYK")
    Image.fromarray(saved(shape=(40, 40))).save("in.JPG")
    for length, message in [(600, "cut off"), (0, "empty")]:
        os.truncate("in.JPG", length)
        refused(command, message)


def test_a_rotated_photograph_comes_back_upright(run):
    stored = Image.fromarray(saved())
    stored.getexif()[274] = 6  # the camera was turned clockwise
    stored.save("in.png", exif=stored.getexif())
    run("transform in.png -o c.npz")
    run("reconstruct c.npz -o out.png")
    np.testing.assert_array_equal(shearnb.read_image("out.png"), np.rot90(stored, -1))


def test_a_failed_write_leaves_the_old_file(refused, monkeypatch):
    def full_disk(file, *_, **__):
        file.write(b"half")
        raise OSError("No space left on device")

    saved()
    Path("out.npy").write_bytes(b"old")
    monkeypatch.setattr(np, "save", full_disk)
    refused("denoise in.npy -o out.npy --sigma 0", "No space")


@pytest.mark.filterwarnings("ignore:.*taken as alpha")
def test_denoise_keeps_the_depth_and_the_alpha(run):
    image = np.random.default_rng(4).normal(30000, 500, (60, 70, 4)).astype("u2")
    np.save("in.npy", image)
    estimate = float(run("denoise in.npy -o out.png").out.split()[2])
    assert estimate == pytest.approx(500, rel=0.1)
    result = shearnb.read_image("out.png")
    np.testing.assert_array_equal(result, np.rint(shearnb.denoise(image)).astype("u2"), strict=True)
    np.testing.assert_array_equal(result[..., 3], image[..., 3])
    run("denoise in.npy -o out.tif --sigma 100 --dtype float64")
    np.testing.assert_array_equal(shearnb.read_image("out.tif"), shearnb.denoise(image, 100))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "suffix", "mark"),
    [((20, 31, 4), "PNG", b"PNG"), ((1, 1), "pdf", b"%PDF"), ((9, 9), "svg", b"<svg")],
)
def test_show_writes_a_picture(run, shape, suffix, mark):
    saved("u1", shape)
    run("transform in.npy -o c.npz")
    assert run(f"show c.npz -o out.{suffix}").err == ""
    assert mark in Path(f"out.{suffix}").read_bytes()[:400]


@pytest.mark.slow
def test_the_real_command_takes_any_name():
    image, name = saved(), "Café $1 photo.PNG"
    Image.fromarray(image).save(name)
    for arguments in (["transform", name, "-o", "ç ç"], ["reconstruct", "ç ç", "-o", "é é.Tif"]):
        command = [sys.executable, "-m", "shearnb", *arguments]
        subprocess.run(command, check=True)  # a first run may announce that it compiles
        done = subprocess.run(command, capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
    np.testing.assert_array_equal(shearnb.read_image("é é.Tif"), image)
