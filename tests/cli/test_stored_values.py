"""Stored values are the data, and how they are displayed travels with them."""

import numpy as np
import pytest
import tifffile
from PIL import Image

import shearnb

GREEN = np.outer([0, 256, 0], range(256)).astype("u2")
SIGNED = {"cf": 0, "c0": -32768.0, "c1": 1.0, "vunit": "HU"}
COLOUR_MAP = 320


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["denoise", "inpaint", "reconstruct"])
def rewrite(request, run):
    """Takes in.tif through a command, with settings under which no value changes."""

    def through(options="-o out.tif"):
        if request.param == "reconstruct":
            run("transform in.tif -o c.npz")
            return run(f"reconstruct c.npz {options}").err
        if request.param == "denoise":
            return run(f"denoise in.tif --sigma 0 {options}").err
        lines = run(f"inpaint in.tif --mask-value 0.5 {options}").err.splitlines()
        return "".join(line for line in lines if "no pixel has" not in line)

    return through


def noise(*shape, mean=60, dtype="u1"):
    return np.random.default_rng(5).normal(mean, 8, shape or (12, 14)).round().astype(dtype)


def save_as_imagej(pixels, notes=(), table=None, **options):
    """ImageJ gives deeper grey images a colour map too, which tifffile would refuse."""
    if table is not None and pixels.dtype == "u1":
        options["colormap"] = table
    elif table is not None:
        options["extratags"] = [(COLOUR_MAP, 3, 768, table.ravel(), False)]
    notes = {"axes": "ZYX"[-pixels.ndim :], **dict(notes)}
    tifffile.imwrite("in.tif", pixels, imagej=True, software=False, metadata=notes, **options)


def written(path="out.tif"):
    with tifffile.TiffFile(path) as tiff:
        page = tiff.pages[0]
        return tiff.asarray(), {tag.name: tag.value for tag in page.tags}, tiff.imagej_metadata


@pytest.mark.parametrize(("dtype", "mean"), [("u1", 60), ("u2", 500), ("f4", 500)])
def test_an_inverted_display_changes_no_value(rewrite, dtype, mean):
    stored = noise(mean=mean, dtype=dtype)
    save_as_imagej(stored, photometric="miniswhite")
    np.testing.assert_array_equal(shearnb.read_image("in.tif"), stored, strict=True)
    assert rewrite() == ""
    pixels, tags, _ = written()
    np.testing.assert_allclose(pixels, stored, rtol=1e-5)  # the inverse in single precision
    assert (pixels.dtype, tags["PhotometricInterpretation"]) == (dtype, 0)


def test_a_calibration_is_carried(rewrite):
    stored = noise(mean=32808, dtype="u2")
    save_as_imagej(stored, SIGNED)
    assert rewrite() == ""
    pixels, _, notes = written()
    np.testing.assert_array_equal(pixels, stored, strict=True)
    assert SIGNED.items() <= notes.items()
    assert "cannot hold the calibration of values" in rewrite("-o out.png")


@pytest.mark.parametrize(
    ("curve", "dtype", "formula"),
    [
        ({"cf": 0, "c0": -1024.0, "c1": 0.5}, "u2", lambda x: x / 2 - 1024),
        ({"cf": 0, "c0": -32778.0, "c1": 1.0}, "i2", lambda x: x - 10),
        ({"cf": 1, "c0": 1.0, "c1": 2.0, "c2": 3.0}, "u1", lambda x: 1 + 2 * x + 3 * x * x),
        ({"cf": 4, "c0": 2.0, "c1": 0.01}, "u1", lambda x: 2 * np.exp(x / 100)),
        ({"cf": 21}, "u1", lambda x: np.log10(255 / x)),
    ],
)
def test_floats_hold_the_calibrated_values_as_imagej_has_no_curve_for_them(
    rewrite, curve, dtype, formula
):
    stored = noise(dtype=dtype)
    save_as_imagej(stored, {**curve, "vunit": "HU"})
    assert rewrite("-o out.tif --dtype float32") == ""
    pixels, _, notes = written()
    np.testing.assert_allclose(pixels, formula(stored.astype(float)), rtol=1e-6)
    assert (notes["vunit"], "cf" in notes) == ("HU", False)


def test_the_unit_of_floats_stays_with_integers(rewrite):
    save_as_imagej(noise(dtype="f4"), {"vunit": "HU"})
    assert rewrite("-o out.tif --dtype uint16") == ""
    assert {"cf": 0, "c0": 0, "c1": 1, "vunit": "HU"}.items() <= written()[2].items()


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize("table", [GREEN, np.roll(GREEN, 128, 1)], ids=["green", "with a jump"])
def test_a_plane_with_a_colour_table_keeps_its_values_and_the_table(rewrite, dtype, table):
    save_as_imagej(noise(dtype=dtype), table=table)
    assert rewrite() == ""
    pixels, tags, _ = written()
    assert (pixels.shape, pixels.dtype) == ((12, 14), dtype)
    np.testing.assert_allclose(pixels, noise(), rtol=1e-5)
    np.testing.assert_array_equal(tags["ColorMap"], table)
    np.testing.assert_array_equal(shearnb.read_image("out.tif"), pixels)


@pytest.mark.parametrize("name", ["out.png", "out.gif"])
def test_other_formats_hold_a_table_as_their_palette(rewrite, name):
    save_as_imagej(noise(), table=GREEN)
    assert rewrite(f"-o {name}") == ""
    with Image.open(name) as image:
        np.testing.assert_array_equal(np.asarray(image), noise())
        np.testing.assert_array_equal(image.convert("RGB"), noise()[..., None] * [0, 1, 0])
    assert "cannot hold the colour table" in rewrite("-o out.npy")


def test_a_deep_stack_keeps_its_table_range_and_origin(run):
    stack = noise(3, 12, 14, mean=500, dtype="u2")
    kept = {"xorigin": 10.0, "yorigin": -20.5, "zorigin": 2.0, "min": 400.0, "max": 600.0}
    save_as_imagej(stack, {**kept, "Labels": ["a", "β", "c"]}, GREEN)
    assert run("denoise in.tif -o out.tif").err == ""
    pixels, tags, notes = written()
    np.testing.assert_array_equal(pixels, np.rint(shearnb.denoise(stack)))
    np.testing.assert_array_equal(tags.get("ColorMap"), GREEN)
    assert {**kept, "Labels": ["a", "β", "c"]}.items() <= notes.items()
    assert "the colour table, the origin" in run("denoise in.tif -o out.ome.tif").err


def test_one_plane_of_a_composite_has_its_channels_table_and_range(run):
    tables = [(np.roll(GREEN, shift, 0) >> 8).astype("u1") for shift in (0, 1)]
    notes = {"axes": "CYX", "mode": "composite", "LUTs": tables, "Ranges": (0, 9, 40, 80)}
    save_as_imagej(noise(2, 12, 14, dtype="u2"), notes)
    run("denoise in.tif --page 1 -o out.tif")
    _, tags, notes = written()
    np.testing.assert_array_equal(tags["ColorMap"] >> 8, tables[1])
    assert (notes["min"], notes["max"]) == (40, 80)


def test_gdals_scale_and_no_data_value_are_carried(rewrite):
    scale = '<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.1</Item></GDALMetadata>'
    tags = [(42112, 2, 0, scale, True), (42113, 2, 0, "255", True)]
    tifffile.imwrite("in.tif", noise(), extratags=tags)
    assert rewrite() == ""
    assert (written()[1]["GDAL_METADATA"], written()[1]["GDAL_NODATA"]) == (scale, "255")
    assert "the GDAL metadata, the no-data value" in rewrite("-o out.png")


@pytest.mark.parametrize("extras", [(0,), (0, 0), (2, 0), (0, 2)])
def test_an_unspecified_sample_is_a_channel_and_stays_unspecified(run, refused, extras):
    stored = noise(12, 14, 3 + len(extras), dtype="f4")
    tifffile.imwrite("in.tif", stored, photometric="rgb", extrasamples=extras)
    assert ("alpha" in run("denoise in.tif -o out.tif").out) == (2 in extras)
    expected, channels = stored.copy(), np.flatnonzero(np.array([0, 0, 0, *extras]) == 0)
    expected[..., channels] = shearnb.denoise(stored[..., channels], channel_axis=-1)
    np.testing.assert_array_equal(written()[0], expected)
    assert written()[1]["ExtraSamples"] == extras
    refused("denoise in.tif -o out.png --dtype uint8", "write .tif")
    run("transform in.tif -o c.npz")
    run("reconstruct c.npz -o out.tif")
    assert written()[1]["ExtraSamples"] == extras


@pytest.mark.parametrize(
    ("extras", "stored", "meant"),
    [
        ((1, 0), [50, 50, 50, 128, 64], [100, 100, 100, 128, 64]),
        ((0, 1), [50, 50, 50, 64, 128], [100, 100, 100, 64, 128]),
    ],
)
def test_only_the_colours_are_divided_and_by_alpha(extras, stored, meant):
    pixels = np.full((6, 7, 5), stored, "u1")
    tifffile.imwrite("in.tif", pixels, photometric="rgb", extrasamples=extras)
    np.testing.assert_array_equal(shearnb.read_image("in.tif"), np.full((6, 7, 5), meant))


@pytest.mark.parametrize(
    ("peak", "options", "warns"),
    [
        (3, "--noise poisson", True),
        (3, "", True),
        (3, "--noise poisson --dtype float32", False),
        (300, "--noise poisson", False),
    ],
)
def test_rounding_that_undoes_the_denoising_is_named(run, peak, options, warns):
    photons = np.tile(peak * np.linspace(0, 1, 96) ** 4, (64, 1))
    np.save("in.npy", np.random.default_rng(6).poisson(photons).astype("u2"))
    printed = run(f"denoise in.npy -o out.npy {options}").err
    assert ("undoes much of the denoising" in printed) == warns
    assert not warns or "--dtype float32" in printed.partition("undoes")[2]


def test_an_unnamed_axis_is_depth_in_ome_too(run):
    np.save("in.npy", noise(5, 12, 14))
    run("denoise in.npy -o out.ome.tif")
    with tifffile.TiffFile("out.ome.tif") as tiff:
        assert tiff.series[0].axes == "ZYX"
