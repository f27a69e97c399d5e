"""Which pixels a mask file or a value marks."""

import numpy as np
import pytest
import tifffile
from PIL import Image

from shearnb.cli import main

LEAST_SINGLE = np.finfo("f4").min


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def filled(run):
    """The pixels of in.tif that `inpaint` changes."""

    def changed(options):
        assert run(f"inpaint in.tif -o out.tif {options}").err == ""
        return tifffile.imread("out.tif") != tifffile.imread("in.tif")

    return changed


def noise(*shape):
    return np.random.default_rng(5).normal(100, 10, shape).astype("f4")


def marks(*shape):
    return np.random.default_rng(6).random(shape) < 0.1


def save(path, array, axes, **options):
    tifffile.imwrite(path, array, photometric="minisblack", metadata={"axes": axes}, **options)


WRITERS = {
    "tifffile": lambda mask: tifffile.imwrite("m.tif", mask),
    "no description": lambda mask: tifffile.imwrite("m.tif", mask, metadata=None),
    "OME": lambda mask: tifffile.imwrite("m.tif", mask, ome=True),
    "Pillow": lambda mask: Image.fromarray(mask).save("m.tif"),
    "ImageJ's binary": lambda mask: tifffile.imwrite(
        "m.tif", mask * np.uint8(255), imagej=True, photometric="miniswhite"
    ),
    "ImageJ's signed": lambda mask: tifffile.imwrite(
        "m.tif",
        mask + np.uint16(32768),
        imagej=True,
        metadata={"cf": 0, "c0": -32768.0, "c1": 1.0, "vunit": "Gray Value"},
    ),
    "in optical density": lambda mask: tifffile.imwrite(
        "m.tif", 255 * mask.astype("u1"), imagej=True, metadata={"cf": 21, "vunit": "OD"}
    ),
    "with an offset": lambda mask: tifffile.imwrite(
        "m.tif",
        mask.astype("u2"),
        imagej=True,
        metadata={"cf": 0, "c0": -1024, "c1": 1, "vunit": "HU"},
    ),
    "in red": lambda mask: tifffile.imwrite(
        "m.tif", mask.astype("u1"), colormap=np.outer([257, 0, 0], range(256)).astype("u2")
    ),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_the_true_pixels_of_a_tiff_are_marked(filled, writer):
    tifffile.imwrite("in.tif", noise(9, 10))
    WRITERS[writer](marks(9, 10))
    np.testing.assert_array_equal(filled("--mask m.tif"), marks(9, 10))


@pytest.mark.parametrize("channels", [3, 2])
def test_a_masks_own_axes_count(filled, channels):
    mask = marks(3, channels, 9, 10)
    save("in.tif", noise(*mask.shape), "ZCYX", imagej=True)
    save("m.tif", mask.swapaxes(0, 1).astype("u1"), "CZYX", ome=True)
    np.testing.assert_array_equal(filled("--mask m.tif"), mask)


@pytest.mark.parametrize(("axes", "lacking"), [("CYX", 0), ("ZYX", 1)])
def test_a_mask_is_repeated_along_the_axis_that_it_lacks(filled, axes, lacking):
    save("in.tif", noise(3, 3, 9, 10), "ZCYX", imagej=True)
    save("m.tif", marks(3, 9, 10).astype("u1"), axes, imagej=True)
    expected = np.repeat(np.expand_dims(marks(3, 9, 10), lacking), 3, lacking)
    np.testing.assert_array_equal(filled("--mask m.tif"), expected)


def test_a_mask_is_renamed_with_its_image(run):
    save("in.tif", noise(3, 3, 9, 10), "ZCYX", imagej=True)
    save("m.tif", marks(3, 3, 9, 10).astype("u1"), "ZCYX", imagej=True)
    run("inpaint in.tif --mask m.tif --axes CZYX -o out.npy")
    np.testing.assert_array_equal(np.load("out.npy") != noise(3, 3, 9, 10), marks(3, 3, 9, 10))


def test_a_mask_whose_names_cannot_be_right_goes_by_its_shape(run, refused):
    stack, mask = noise(3, 2, 9, 10), marks(3, 9, 10)
    save("in.tif", stack, "ZCYX", imagej=True)
    tifffile.imwrite("m.tif", mask.astype("u1"), imagej=True)  # which calls the slices channels
    assert "taken as ZYX" in run("inpaint in.tif --mask m.tif -o out.npy").err
    np.testing.assert_array_equal(np.load("out.npy") != stack, np.stack([mask, mask], 1))
    save("m.tif", marks(4, 9, 10).astype("u1"), "ZYX", imagej=True)
    refused("inpaint in.tif --mask m.tif -o out.tif", "needs (3, 2, 9, 10) or (3, 9, 10)")


@pytest.mark.parametrize(
    ("text", "value", "dtype"),
    [
        ("-3.4028235e+38", LEAST_SINGLE, "f4"),
        ("-3.4028234663852886e+38", LEAST_SINGLE, "f4"),
        ("-3.40282e+38", LEAST_SINGLE, "f4"),
        ("-3.4028235E38", LEAST_SINGLE, "f8"),
        ("-1.7976931348623157e+308", np.finfo("f8").min, "f8"),
        ("-9.999e3", -9999, "f4"),
        ("-9999.", -9999, "f4"),
        ("-999.9", -999.9, "f4"),
        ("-inf", -np.inf, "f4"),
    ],
)
def test_the_usual_values_for_no_data(filled, text, value, dtype):
    tifffile.imwrite("in.tif", np.where(marks(9, 10), value, noise(9, 10).astype(dtype)))
    np.testing.assert_array_equal(filled(f"--mask-value {text}"), marks(9, 10))
    assert np.abs(tifffile.imread("out.tif") - 100).max() < 50


def test_a_value_beyond_the_type_is_not_its_infinity(capfd):
    np.save("in.npy", np.where(marks(9, 10), -np.inf, noise(9, 10)))
    assert main(["inpaint", "in.npy", "-o", "out.npy", "--mask-value", "-1e300"]) == 1
    assert "no pixel has" in capfd.readouterr().err


@pytest.mark.parametrize("stored", ["float32", "float64"])
@pytest.mark.parametrize("written", ["float32", "float64"])
def test_a_masked_infinity_stays_infinite_and_is_not_called_clipped(run, stored, written):
    np.save("in.npy", np.where(marks(20, 24), -np.inf, noise(20, 24)).astype(stored))
    assert run(f"denoise in.npy -o out.npy --sigma 5 --mask-value -inf --dtype {written}").err == ""
    np.testing.assert_array_equal(np.load("out.npy") == -np.inf, marks(20, 24))


@pytest.mark.parametrize(("value", "wider"), [(-9999, "float32"), (-1e300, "float64")])
def test_the_type_that_is_advised_after_clipping_holds_the_values(run, value, wider):
    np.save("in.npy", np.where(marks(20, 24), value, noise(20, 24).astype("f8")))
    line = f"denoise in.npy -o out.npy --sigma 5 --mask-value {value} --dtype"
    assert f"); --dtype {wider} keeps them" in run(f"{line} uint8").err
    assert run(f"{line} {wider}").err == ""
