"""Stacks, channels, colour profiles and spacing, from one file to the next."""

import os
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, PngImagePlugin

import shearnb
from shearnb._images import read_picture, write_picture

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def values(*shape, dtype="u2"):
    return np.random.default_rng(0).integers(0, 250, shape).astype(dtype)


def copy(source, target, page=None):
    return write_picture(target, read_picture(source, page, whole=True))


def contents(path):
    with tifffile.TiffFile(path) as tiff:
        return tiff.series[0].axes, tiff.asarray()


@pytest.mark.parametrize("channels", [2, 5, 7, 40])
@pytest.mark.parametrize("planar", [False, True])
def test_a_tiff_of_many_channels_reads_and_is_written_again(channels, planar):
    image = values(6, 9, channels)
    stored = np.moveaxis(image, -1, 0) if planar else image
    layout = "separate" if planar else "contig"
    tifffile.imwrite("in.tif", stored, photometric="minisblack", planarconfig=layout, metadata=None)
    assert not read_picture("in.tif").has_alpha
    assert copy("in.tif", "out.tif") == []
    for path in ("in.tif", "out.tif"):
        np.testing.assert_array_equal(shearnb.read_image(path), image, strict=True)
        np.testing.assert_array_equal(tifffile.imread(path), stored)


@pytest.mark.parametrize(
    ("axes", "shape", "options"),
    [
        ("ZYX", (3, 6, 7), {"imagej": True}),
        ("ZYX", (5, 6, 7), {"imagej": True, "truncate": True}),
        ("TZCYX", (2, 3, 4, 6, 7), {"imagej": True}),
        ("TYXS", (5, 6, 7, 3), {"imagej": True, "photometric": "rgb"}),
        ("CYX", (4, 6, 3), {"imagej": True, "compression": "zlib"}),
        ("CTZYX", (2, 3, 4, 6, 7), {"ome": True}),
        ("ZYXS", (5, 6, 7, 3), {"ome": True, "photometric": "rgb"}),
        ("ZSYX", (5, 3, 6, 7), {"ome": True, "photometric": "rgb", "planarconfig": "separate"}),
        ("ZCYX", (5, 2, 6, 7), {"compression": "lzw"}),
        ("YXC", (5, 6, 7), {}),
        ("QYX", (4, 6, 7), {}),
        ("ZYX", (16, 16, 16), {"volumetric": True, "tile": (16, 16, 16)}),
    ],
)
def test_a_stack_keeps_its_axes(axes, shape, options):
    stack = values(*shape, dtype="u1")
    tifffile.imwrite(
        "in.tif", stack, metadata={"axes": axes}, **{"photometric": "minisblack", **options}
    )
    assert read_picture("in.tif", whole=True).axes == axes
    assert copy("in.tif", "out.tif") == []
    assert contents("out.tif")[0] == axes
    np.testing.assert_array_equal(contents("out.tif")[1], stack, strict=True)


@pytest.mark.parametrize("metadata", [None, {}])
def test_pages_written_one_by_one_are_a_stack_if_they_are_alike(metadata):
    stack = values(3, 6, 7)
    for plane in stack:
        tifffile.imwrite("in.tif", plane, append=True, metadata=metadata)
    np.testing.assert_array_equal(read_picture("in.tif", whole=True).pixels, stack)
    tifffile.imwrite("in.tif", stack[0, :3, :4], append=True, metadata=metadata)
    with pytest.raises(ValueError, match=r"4 images that are not one stack.*--page"):
        read_picture("in.tif", whole=True)


@pytest.mark.parametrize("options", [{"imagej": True}, {"imagej": True, "truncate": True}, {}])
def test_a_stack_that_is_cut_off_is_damaged(options):
    tifffile.imwrite("in.tif", values(6, 40, 40), **options)
    os.truncate("in.tif", 12_000)
    with pytest.raises(ValueError, match="cut off"):
        read_picture("in.tif", whole=True)


def write_ome_set(stack, *, names_itself=True):
    """A file for each time point of a TZCYX array, each with the XML of them all."""
    times, depths, channels, height, width = stack.shape
    planes = "".join(
        f'<TiffData FirstT="{t}" FirstZ="{z}" FirstC="{c}" IFD="{z * channels + c}" PlaneCount="1">'
        f'<UUID FileName="t{t}.ome.tif">urn:uuid:{t}</UUID></TiffData>'
        for t, z, c in np.ndindex(times, depths, channels)
    )
    for t in range(times):
        own = f'UUID="urn:uuid:{t}"' * names_itself
        xml = (
            f'<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" '
            f'{own}><Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="uint16" '
            f'SizeX="{width}" SizeY="{height}" SizeC="{channels}" SizeZ="{depths}" SizeT="{times}" '
            f'PhysicalSizeX="0.25" PhysicalSizeY="0.25">{planes}</Pixels></Image></OME>'
        )
        options = {"description": xml, "metadata": None, "ome": False, "photometric": "minisblack"}
        tifffile.imwrite(f"t{t}.ome.tif", stack[t].reshape(-1, height, width), **options)


@pytest.mark.parametrize(("axes", "shape"), [("YX", (1, 1)), ("ZYX", (4, 1)), ("ZCYX", (3, 2))])
@pytest.mark.parametrize("names_itself", [True, False])
@pytest.mark.parametrize("time", [0, 2])
def test_one_file_of_an_ome_set_is_what_it_holds(axes, shape, names_itself, time):
    stack = values(3, *shape, 6, 7)
    write_ome_set(stack, names_itself=names_itself)
    name = f"t{time}.ome.tif"
    for other in (None, "t1.ome.tif", f"t{2 - time}.ome.tif"):
        if other:
            os.remove(other)
        picture = read_picture(name, whole=True)
        assert (picture.axes, picture.metadata.steps["X"]) == (axes, (0.25, "µm"))
        np.testing.assert_array_equal(picture.pixels, stack[time].squeeze(), strict=True)
        page = None if axes == "YX" else 0
        np.testing.assert_array_equal(shearnb.read_image(name, page=page), stack[time, 0, 0])


def write_imagej(dtype="u2"):
    notes = {"axes": "TZCYX", "unit": "um", "spacing": 0.7, "finterval": 2.5, "tunit": "min"}
    stack, notes["mode"] = values(2, 3, 2, 6, 7, dtype=dtype), "composite"
    tifffile.imwrite("in.tif", stack, imagej=True, resolution=(4, 5), metadata=notes)


def ome_pixels(path):
    with tifffile.TiffFile(path) as tiff:
        return tifffile.xml2dict(tiff.ome_metadata)["OME"]["Image"]["Pixels"]


def test_imagej_keeps_its_calibration():
    write_imagej()
    assert copy("in.tif", "out.tif") == []
    with tifffile.TiffFile("in.tif") as before, tifffile.TiffFile("out.tif") as after:
        assert after.imagej_metadata == before.imagej_metadata
        assert after.pages[0].resolution == (4, 5)


@pytest.mark.parametrize("axes", ["ZYX", "TYX"])
def test_an_imagej_stack_shown_in_green_keeps_its_intensities(axes):
    stack, green = values(5, 6, 7, dtype="u1"), np.outer([0, 257, 0], range(256)).astype("u2")
    tifffile.imwrite("in.tif", stack, imagej=True, colormap=green, metadata={"axes": axes})
    copy("in.tif", "out.tif")
    with tifffile.TiffFile("out.tif") as tiff:
        assert tiff.series[0].axes == axes
        np.testing.assert_array_equal(tiff.asarray(), stack)
        np.testing.assert_array_equal(tiff.pages[0].colormap, green)
    tifffile.imwrite("in.tif", stack, imagej=True, colormap=257 * values(3, 256))
    assert read_picture("in.tif", whole=True).axes.endswith("YXS")  # true indexed colours


def test_what_imagej_cannot_hold_is_written_as_ome():
    write_imagej()
    picture = read_picture("in.tif", whole=True)
    assert write_picture("deep.tif", picture._replace(pixels=picture.pixels / 3)) == []
    assert copy("in.tif", "named.ome.tif") == []
    expected = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.2, "PhysicalSizeZ": 0.7, "SizeZ": 3}
    expected |= {"PhysicalSizeZUnit": "µm", "TimeIncrement": 2.5, "TimeIncrementUnit": "min"}
    for path in ("deep.tif", "named.ome.tif"):
        assert expected.items() <= ome_pixels(path).items()


def test_ome_keeps_its_units_and_the_names_of_its_channels():
    sizes = {"PhysicalSizeX": 65, "PhysicalSizeY": 65, "PhysicalSizeZ": 0.3, "TimeIncrement": 40}
    sizes |= {"PhysicalSizeXUnit": "nm", "PhysicalSizeYUnit": "nm", "TimeIncrementUnit": "ms"}
    notes = {"axes": "TCZYX", "Channel": {"Name": ["α-tubulin", "<DAPI> & co"]}, **sizes}
    tifffile.imwrite("in.ome.tif", values(2, 2, 5, 6, 7), metadata=notes)
    assert copy("in.ome.tif", "out.tif") == []
    after = ome_pixels("out.tif")
    assert sizes.items() <= after.items()
    assert [channel["Name"] for channel in after["Channel"]] == notes["Channel"]["Name"]


def test_a_format_that_cannot_hold_the_calibration_says_so():
    write_imagej("u1")
    lost = ["names of the axes (TZCYX)", "frame interval", "pixel size", "slice spacing"]
    assert copy("in.tif", "out.npy") == lost
    assert copy("in.tif", "out.jpg", page=3) == ["pixel size"]  # beyond 65,535 dots an inch
    assert copy("in.tif", "out.png", page=3) == []
    with Image.open("out.png") as image:
        assert image.info["dpi"] == pytest.approx((4 * 25400, 5 * 25400))


@pytest.mark.parametrize("source", ["in.png", "in.jpg", "in.tif"])
@pytest.mark.parametrize("target", ["out.png", "out.jpg", "out.tif"])
@pytest.mark.parametrize("turned", [False, True])
def test_the_profile_and_the_resolution_are_carried(source, target, turned):
    image = Image.fromarray(values(6, 7, 3, dtype="u1"))
    image.getexif()[274] = 6 if turned else 1
    image.save(source, icc_profile=PROFILE, dpi=(300, 150), exif=image.getexif())
    assert copy(source, target) == []
    with Image.open(target) as after:
        assert after.info["icc_profile"] == PROFILE
        expected = (150, 300) if turned else (300, 150)
        # A PNG counts whole pixels to the metre, which is to 0.0254 dots an inch.
        assert [*map(float, after.info["dpi"])] == pytest.approx(expected, abs=0.0254)
    for poor in ("out.gif", "out.npy"):
        assert copy(source, poor) == ["colour profile", "pixel size"]


def test_a_deep_png_holds_them_too():
    tifffile.imwrite("in.tif", values(6, 7, 3), iccprofile=PROFILE, resolution=(254, 254))
    assert copy("in.tif", "out.png") == []
    with Image.open("out.png") as after:
        assert (after.info["icc_profile"], after.info["dpi"]) == (PROFILE, (254, 254))
    np.testing.assert_array_equal(shearnb.read_image("out.png"), values(6, 7, 3))


@pytest.mark.parametrize("source", ["in.png", "in.jpg", "in.tif"])
def test_no_resolution_is_made_up(source):
    image = Image.fromarray(values(6, 7, dtype="u1"))
    image.getexif()[271] = "a maker"
    image.save(source, exif=image.getexif())
    assert copy(source, "out.npy") == []


def test_the_gamma_of_a_png_is_carried_or_missed():
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", struct.pack(">I", 100_000))
    Image.fromarray(values(6, 7, dtype="u1")).save("in.png", pnginfo=chunks)
    assert copy("in.png", "out.tif") == ["gamma and primaries"]
    assert copy("in.png", "out.png") == []
    with Image.open("out.png") as after:
        assert after.info["gamma"] == 1


def test_a_profile_of_rgb_is_not_put_on_grey():
    Image.fromarray(values(6, 7, dtype="u1")).convert("P").save("in.png", icc_profile=PROFILE)
    assert copy("in.png", "out.png") == ["colour profile"]
