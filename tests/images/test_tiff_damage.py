"""TIFF files that are cut off, and sound ones whose description is out of date."""

import os
import struct
import warnings

import numpy as np
import pytest
import tifffile
from PIL import Image

import shearnb
from shearnb._images import read_picture, write_picture
from shearnb.cli import main

STACK = np.random.default_rng(0).integers(1, 2**16, (3, 5, 7), "u2")
DESCRIPTIONS = {"ImageJ": {"imagej": True}, "OME": {"ome": True}, "tifffile": {}}
LAYOUTS = DESCRIPTIONS | {
    "plain": {"metadata": None},
    "ImageJ, one directory": {"imagej": True, "truncate": True},
    "tifffile, one directory": {"truncate": True},
    "BigTIFF": {"bigtiff": True, "byteorder": ">"},
    "strips": {"imagej": True, "compression": "lzw", "rowsperstrip": 2},
    "tiles": {"tile": (16, 16), "compression": "zlib"},
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(stack=STACK, **options):
    options = {"photometric": "minisblack", "metadata": {"axes": "ZYX"}} | options
    tifffile.imwrite("in.tif", stack, **options)


def save_with_pillow(planes, **options):
    """Uncompressed, each directory comes before its pixels. Compressed, libtiff puts it after."""
    first, *others = map(Image.fromarray, planes)
    first.save("in.tif", save_all=True, append_images=others, **options)


def description():
    with tifffile.TiffFile("in.tif") as tiff:
        return tiff.pages[0].description


def overwrite(**tags):
    with tifffile.TiffFile("in.tif", mode="r+") as tiff:
        for name, value in tags.items():
            tiff.pages[0].tags[name].overwrite(value)


def cuts_that_are_read_short():
    """The lengths at which in.tif is read short. Each such read must have warned."""
    short = []
    np.testing.assert_array_equal(read_picture("in.tif", whole=True).pixels, STACK)
    for length in reversed(range(4, os.path.getsize("in.tif"))):
        os.truncate("in.tif", length)
        try:
            with warnings.catch_warnings(action="error"):
                pixels = read_picture("in.tif", whole=True).pixels
        except RuntimeWarning:
            short.append(length)
        except ValueError as error:
            assert "cut off" in str(error), length  # noqa: PT017
        else:
            np.testing.assert_array_equal(pixels, STACK, f"cut at {length}", strict=True)
    return short


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_stack_cut_at_any_byte_is_refused_or_read_whole(layout):
    save(**LAYOUTS[layout])
    # One directory and exactly one plane are also what Pillow leaves of a sound stack.
    in_doubt = [os.path.getsize("in.tif") - STACK[1:].nbytes] if "one directory" in layout else []
    assert cuts_that_are_read_short() == in_doubt


@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
def test_so_is_a_stack_from_pillow(compression):
    save_with_pillow(STACK, compression=compression, dpi=(300, 300))
    assert cuts_that_are_read_short() == []


@pytest.mark.parametrize("preview_first", [False, True])
def test_a_preview_does_not_hide_a_stack_with_one_directory(preview_first):
    parts = [(STACK, {"truncate": True}), (STACK[0, :2, :2], {"subfiletype": 1})]
    with tifffile.TiffWriter("in.tif") as tiff:
        for pixels, options in parts[::-1] if preview_first else parts:
            tiff.write(pixels, photometric="minisblack", **options)
    assert len(cuts_that_are_read_short()) == preview_first


def test_the_command_refuses_a_stack_with_one_directory_that_is_cut_off(capsys):
    save(np.ones((6, 40, 40), "u2"), imagej=True, truncate=True)
    os.truncate("in.tif", 12_000)
    assert main(["denoise", "in.tif", "-o", "out.tif"]) == 1
    assert "before the last of its 6 planes" in capsys.readouterr().err
    assert os.listdir() == ["in.tif"]


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd"])
@pytest.mark.parametrize("tile", [None, (16, 16)])
def test_a_strip_or_tile_with_too_few_pixels_is_damaged(compression, tile):
    save(STACK[0].astype("u1"), compression=compression, tile=tile, metadata=None)
    overwrite(BitsPerSample=16, ImageLength=16, **{} if tile else {"RowsPerStrip": 16})
    with pytest.raises(ValueError, match="damaged"):
        shearnb.read_image("in.tif")


def test_pages_that_run_in_a_circle_are_damaged():
    save(metadata=None)
    with tifffile.TiffFile("in.tif") as tiff:
        link, first = tiff.pages.next_page_offset, tiff.pages[0].offset
    with open("in.tif", "r+b") as file:
        file.seek(link)
        file.write(struct.pack("<I", first))
    with pytest.raises(ValueError, match=r"damaged .*circle"):
        read_picture("in.tif", whole=True)


def test_a_miscounted_strip_and_a_stray_tag_do_no_harm():
    save(STACK[0], metadata=None, extratags=[(315, 2, 0, "an artist", True)])
    overwrite(StripByteCounts=1)
    with tifffile.TiffFile("in.tif") as tiff:
        place = tiff.pages[0].tags["Artist"].offset + 8
    with open("in.tif", "r+b") as file:
        file.seek(place)
        file.write(struct.pack("<I", 10**6))
    np.testing.assert_array_equal(shearnb.read_image("in.tif"), STACK[0])


@pytest.mark.parametrize("name", ["Compression", "RowsPerStrip", "StripByteCounts"])
def test_a_tag_that_has_a_default_may_be_missing(name):
    save(STACK[0], metadata=None)
    with tifffile.TiffFile("in.tif") as tiff:
        place = tiff.pages[0].tags[name].offset
    with open("in.tif", "r+b") as file:
        file.seek(place)
        file.write(struct.pack("<H", 60_000))  # the code of no known tag
    np.testing.assert_array_equal(shearnb.read_image("in.tif"), STACK[0])


def test_a_sparse_file_is_sound():
    tiles = iter([np.ones((16, 16), "u1"), None])
    tifffile.imwrite("in.tif", tiles, shape=(16, 32), dtype="u1", tile=(16, 16))
    np.testing.assert_array_equal(shearnb.read_image("in.tif")[0], [1] * 16 + [0] * 16)


@pytest.mark.parametrize("kind", DESCRIPTIONS)
@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
@pytest.mark.parametrize("count", [1, 2])
def test_pages_taken_out_of_a_stack_are_read_with_a_warning(kind, compression, count):
    save(**DESCRIPTIONS[kind])
    save_with_pillow(STACK[:count], description=description(), compression=compression)
    with pytest.warns(RuntimeWarning, match=f"'in.tif' holds {count} of the 3 planes"):
        pixels = read_picture("in.tif", whole=True).pixels
    np.testing.assert_array_equal(pixels, STACK[:count].squeeze(), strict=True)
    with pytest.warns(RuntimeWarning, match="of the 3 planes"):
        np.testing.assert_array_equal(shearnb.read_image("in.tif", page=0), STACK[0])


@pytest.mark.parametrize("kind", DESCRIPTIONS)
@pytest.mark.parametrize(
    "planes",
    [STACK[:, :4, :3], STACK.swapaxes(1, 2), STACK[[0, 1, 2, 0]]],
    ids=["cropped", "turned", "longer"],
)
def test_a_stack_that_was_cropped_turned_or_lengthened_is_read_as_its_pages(kind, planes):
    save(**DESCRIPTIONS[kind])
    save(planes, description=description(), metadata=None, ome=False)
    np.testing.assert_array_equal(read_picture("in.tif", whole=True).pixels, planes, strict=True)


def test_an_imagej_stack_with_directories_between_its_planes_is_read_right():
    save(STACK[:2], imagej=True)
    text = description()
    with tifffile.TiffWriter("in.tif") as tiff:
        for plane in STACK[:2]:
            tiff.write(plane, description=text, metadata=None)
    with tifffile.TiffFile("in.tif") as tiff:
        start, stop = tiff.pages[1].offset, tiff.pages[1].dataoffsets[0]
        link = tiff.pages[0].offset + 2 + 12 * len(tiff.pages[0].tags)
    with open(
        "in.tif", "r+b"
    ) as file:  # move the second directory behind its plane, as tiffcp does
        content = file.read()
        file.write(content[start:stop])
        file.seek(link)
        file.write(struct.pack("<I", len(content)))
    np.testing.assert_array_equal(read_picture("in.tif", whole=True).pixels, STACK[:2])


def test_the_command_warns_of_a_stale_description_in_one_line(capsys):
    save(imagej=True)
    save_with_pillow(STACK[:1], description=description())
    assert main(["denoise", "in.tif", "--sigma", "0", "-o", "out.tif"]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("shearnb: warning: 'in.tif' holds 1 of the 3 planes")
    np.testing.assert_array_equal(shearnb.read_image("out.tif"), STACK[0])


def rewritten_description(lines):
    """The bytes of the description that is written for a file with these lines in ImageJ's."""
    save(description=f"ImageJ=1.54f\nimages=3\n{lines}\n", metadata=None, resolution=(4, 4))
    picture = read_picture("in.tif", whole=True)
    write_picture("out.tif", picture)
    with open("out.tif", "rb") as file:
        return picture, file.read().partition(b"ImageJ=")[2].partition(b"\0")[0].splitlines()


@pytest.mark.parametrize(
    ("stored", "meant"), [(r"\u00B5m", "µm"), (r"\u005Cu00B5m", r"\u00B5m"), ("um", "um")]
)
def test_units_are_unescaped_once_and_escaped_once(stored, meant):
    lines = [f"unit={stored}", r"zunit=\u00C5", r"vunit=\u00B0C"]
    picture, written = rewritten_description("\n".join(["slices=3", *lines]))
    assert (picture.metadata.steps["X"].unit, picture.metadata.steps["Z"].unit) == (meant, "Å")
    assert {line.encode() for line in lines} <= {*written}


@pytest.mark.parametrize("mode", [[], [b"mode=color"], [b"mode=composite"], [b"mode=grayscale"]])
def test_channels_keep_their_mode_or_their_lack_of_one(mode):
    _, written = rewritten_description("channels=3\nhyperstack=true\n" + b"".join(mode).decode())
    assert [line for line in written if line.startswith(b"mode")] == mode
