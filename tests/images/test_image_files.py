"""shearnb.read_image, on files as other programs write them."""

import struct
import threading
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

import shearnb


def pixels(dtype="u1", channels=None, shape=(6, 9)):
    shape = (*shape, channels) if channels else shape
    values = np.random.default_rng(2).random(shape)
    if np.dtype(dtype).kind in "iu":
        values *= np.iinfo(dtype).max
    return values > 0.5 if dtype == "?" else values.astype(dtype)


def assert_reads(path, expected, **options):
    result = shearnb.read_image(path, **options)
    np.testing.assert_array_equal(result, expected, strict=True)
    assert result.tobytes() == expected.tobytes()
    assert result.flags.writeable


def assert_refused(path, message, **options):
    with pytest.raises(ValueError, match=message) as caught:
        shearnb.read_image(path, **options)
    assert path.name in str(caught.value)


def png(rows, width, depth, colour_type, *, height=None, **chunks):
    """A PNG built from the specification, so that no reader checks its own writer."""
    header = struct.pack(">IIBBBBB", width, height or len(rows), depth, colour_type, 0, 0, 0)
    body = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows))
    result = b"\x89PNG\r\n\x1a\n"
    for name, data in {"IHDR": header, **chunks, "IDAT": body, "IEND": b""}.items():
        tagged = name.encode() + data
        result += struct.pack(">I", len(data)) + tagged + struct.pack(">I", zlib.crc32(tagged))
    return result


@pytest.fixture
def path(tmp_path):
    return tmp_path / "Église d'été 1.DAT"  # the suffix says nothing of the format


@pytest.mark.parametrize(("channels", "colour_type"), [(None, 0), (2, 4), (3, 2), (4, 6)])
@pytest.mark.parametrize("size", [1, 2])
def test_png_keeps_all_bits_and_channels(path, channels, colour_type, size):
    image = pixels(f"u{size}", channels)
    path.write_bytes(png(image.astype(f">u{size}"), 9, 8 * size, colour_type))
    assert_reads(path, image)


@pytest.mark.parametrize(("channels", "colour_type"), [(1, 0), (3, 2)])
@pytest.mark.parametrize("size", [1, 2])
def test_a_transparent_png_colour_becomes_alpha(path, channels, colour_type, size):
    image = pixels(f"u{size}", channels)
    key = image[2, 3].astype(">u2").tobytes()
    path.write_bytes(png(image.astype(f">u{size}"), 9, 8 * size, colour_type, tRNS=key))
    alpha = (image != image[2, 3]).any(axis=-1) * image.dtype.type(256**size - 1)
    assert_reads(path, np.dstack([image, alpha]))


def test_four_bit_grey_spans_eight_bits(path):
    expected = np.array([[0, 17, 170, 255]], "u1")
    path.write_bytes(png(np.array([[0x01, 0xAF]], "u1"), 4, 4, 0))
    assert_reads(path, expected)
    tifffile.imwrite(path, np.array([[0x01, 0xAF]], "u1"), metadata=None)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages[0].tags["BitsPerSample"].overwrite(4)
        tiff.pages[0].tags["ImageWidth"].overwrite(4)
    assert_reads(path, expected)


def test_odd_metadata_is_passed_over_in_silence(path, capfd, caplog):
    image = pixels("u2")
    path.write_bytes(png(image.astype(">u2"), 9, 16, 0, eXIf=b"nonsense", sRGB=b"\x09"))
    assert_reads(path, image)
    assert capfd.readouterr().err == caplog.text == ""


def test_overlapping_reads_are_quiet_and_leave_no_warnings_filter(path, monkeypatch):
    path.write_bytes(png(pixels(), 9, 8, 0))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 50)  # Pillow warns of these 54
    before, real_open = list(warnings.filters), Image.open
    arrived, gates = threading.Semaphore(0), []

    def held_open(*arguments, **options):
        gates.append(gate := threading.Event())
        arrived.release()
        assert gate.wait(60)
        return real_open(*arguments, **options)

    monkeypatch.setattr(Image, "open", held_open)
    with ThreadPoolExecutor(2) as pool:
        reads = []
        for _ in range(2):
            reads.append(pool.submit(shearnb.read_image, path))
            assert arrived.acquire(timeout=60)
        for gate, read in zip(gates, reads, strict=True):  # the first to start is the first to end
            gate.set()
            read.exception()
    assert warnings.filters == before
    for read in reads:
        np.testing.assert_array_equal(read.result(), pixels())


@pytest.mark.parametrize(
    ("kind", "options"),
    [("PNG", {}), ("BMP", {}), ("TIFF", {}), ("TIFF", {"compression": "group4"})],
)
def test_one_bit_images_are_boolean(path, kind, options):
    Image.fromarray(pixels("?")).save(path, kind, **options)
    assert_reads(path, pixels("?"))


@pytest.mark.parametrize(("kind", "options"), [("BMP", {}), ("WEBP", {"lossless": True})])
def test_other_lossless_formats(path, kind, options):
    Image.fromarray(pixels("u1", 3)).save(path, kind, **options)
    assert_reads(path, pixels("u1", 3))


def with_palette(palette):
    image = Image.fromarray(pixels())
    image.putpalette(palette.tobytes())
    return image


@pytest.mark.parametrize("kind", ["PNG", "GIF", "TIFF", "BMP"])
@pytest.mark.parametrize("grey", [False, True])
def test_palettes_are_looked_up(path, kind, grey):
    palette = pixels("u1", shape=(256, 3))[:, [0, 0, 0] if grey else [0, 1, 2]]
    with_palette(palette).save(path, kind)
    assert_reads(path, palette[pixels(), 0] if grey else palette[pixels()])


@pytest.mark.parametrize("kind", ["PNG", "GIF"])
def test_palette_transparency_becomes_alpha(path, kind):
    palette, indices = pixels("u1", shape=(256, 3)), pixels()
    with_palette(palette).save(path, kind, transparency=int(indices[0, 0]))
    assert_reads(path, np.dstack([palette[indices], np.uint8(255) * (indices != indices[0, 0])]))


def test_an_editors_sorted_palette_is_colours_and_a_ramp_of_one_hue_is_a_table(path):
    sepia = np.linspace((250, 230, 200), (40, 20, 0), 256).astype("u1")
    with_palette(sepia).save(path, "TIFF")
    assert_reads(path, sepia[pixels()])
    with_palette(np.outer(range(256), [0, 1, 1]).astype("u1")).save(path, "TIFF")
    assert_reads(path, pixels())


def test_a_deep_tiff_palette_keeps_its_bits(path):
    palette = pixels("u2", shape=(256, 3))
    tifffile.imwrite(path, pixels(), colormap=palette.T)
    assert_reads(path, palette[pixels()])


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(10))
def test_orientation_is_applied(path, kind, orientation):
    image = Image.fromarray(pixels("u1", 3))
    image.save(path, kind)
    with Image.open(path) as plain:
        stored = Image.fromarray(np.asarray(plain))
    stored.getexif()[274] = orientation
    image.save(path, kind, exif=stored.getexif())
    assert_reads(path, np.asarray(ImageOps.exif_transpose(stored)))


def test_a_cameras_second_picture_is_not_a_page(path):
    main, preview = Image.new("L", (16, 8), 200), Image.new("L", (4, 2))
    main.save(path, "MPO", save_all=True, append_images=[preview])
    assert_reads(path, np.full((8, 16), 200, "u1"))


@pytest.mark.parametrize("dtype", ["u1", "u2", "i2", "u4", "f2", "f4", "f8"])
@pytest.mark.parametrize(
    "options",
    [
        {"byteorder": ">"},
        {"bigtiff": True, "tile": (16, 16)},
        {"compression": "lzw", "rowsperstrip": 2},
        {"compression": "zlib", "predictor": True},
        {"compression": "packbits"},
    ],
)
def test_tiff_types_and_layouts(path, dtype, options):
    tifffile.imwrite(path, pixels(dtype), **options)
    assert_reads(path, pixels(dtype))


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("shape", [(6, 9), (1, 1), (3, 1)])
def test_planar_tiff(path, channels, shape):
    image = pixels("u2", channels, shape)
    tifffile.imwrite(path, np.moveaxis(image, -1, 0), photometric="rgb", planarconfig="separate")
    assert_reads(path, image)


def test_jpeg_in_tiff_is_rgb(path):
    image = np.full((16, 16, 3), (200, 30, 90), "u1")
    tifffile.imwrite(path, image, compression="jpeg")
    np.testing.assert_allclose(shearnb.read_image(path), image, atol=2)


@pytest.mark.parametrize("dtype", ["?", "u1", "u2", "i2", "f4"])
def test_min_is_white_changes_no_value(path, dtype):
    tifffile.imwrite(path, pixels(dtype), photometric="miniswhite")
    assert_reads(path, pixels(dtype))


def test_the_paper_of_a_fax_is_true(path):
    tifffile.imwrite(path, pixels("?"), photometric="miniswhite", metadata=None, software="Scan")
    assert_reads(path, ~pixels("?"))


def test_premultiplied_alpha_is_undone(path):
    stored = np.array([[[10, 20, 51, 51], [0, 0, 0, 0]]], "u1")
    tifffile.imwrite(path, stored, photometric="rgb", extrasamples=["assocalpha"])
    assert_reads(path, np.array([[[50, 100, 255, 51], [0, 0, 0, 0]]], "u1"))


def test_a_tiff_thumbnail_is_not_a_page(path):
    with tifffile.TiffWriter(path) as tiff:
        tiff.write(pixels()[:2, :2], subfiletype=1, metadata=None)
        tiff.write(pixels(), metadata=None)
    assert_reads(path, pixels())


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (pixels("u1", 4), {"photometric": "separated"}, "CMYK"),
        (pixels("u1", 3), {"photometric": "cielab"}, "CIELAB"),
        (pixels("u1", 6), {"imagej": True, "truncate": True}, "stack in one TIFF page"),
    ],
)
def test_tiffs_that_are_not_one_image_are_named(path, image, options, message):
    tifffile.imwrite(path, image, **options)
    assert_refused(path, message)


def test_cmyk_jpeg_is_named(path):
    Image.new("CMYK", (8, 8)).save(path, "JPEG")
    assert_refused(path, "CMYK")


def save(path, kind, first, *others):
    if kind == "NPY":
        with path.open("wb") as file:
            np.save(file, np.stack([first, *others]) if others else first)
    else:
        more = {"save_all": True, "append_images": [*map(Image.fromarray, others)]}
        Image.fromarray(first).save(path, kind, **(more if others else {}))


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "PNG", "NPY"])
def test_a_stack_needs_a_page(path, kind):
    pages = [pixels(), pixels() // 2, ~pixels()]
    save(path, kind, *pages)
    assert_refused(path, "holds 3 images.*--page")
    assert_refused(path, "no page 3", page=3)
    for index, expected in enumerate(pages):
        assert_reads(path, expected, page=index)


def test_a_gif_frame_that_stores_only_its_changes_is_whole(path):
    first, second = pixels(), pixels()
    second[2, 3] ^= 255
    save(path, "GIF", first, second)
    assert_reads(path, second, page=1)


@pytest.mark.parametrize("image", [pixels(">u2"), pixels("c16").T, pixels("f4", 3), pixels("?")])
def test_npy(path, image):
    save(path, "NPY", image)
    assert_reads(path, image.astype(image.dtype.newbyteorder("=")))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[{}]]), "pickled"),
        (np.array([["a"]]), "array of numbers"),
        (np.zeros(3), r"shape \(3,\)"),
        (np.zeros((0, 3)), "at least one pixel"),
    ],
)
def test_arrays_that_are_not_images_are_named(path, array, message):
    save(path, "NPY", array)
    assert_refused(path, message)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF", "TIFF", "BMP", "NPY"])
@pytest.mark.parametrize("share", [0.01, 0.05, 0.5, 0.95])
def test_cut_off_files_are_named(path, kind, share, capfd, caplog):
    save(path, kind, pixels(shape=(40, 40)))
    whole = path.read_bytes()
    path.write_bytes(whole[: int(share * len(whole))])
    assert_refused(path, "cut off")
    assert capfd.readouterr().err == caplog.text == ""


def test_a_stack_cut_after_its_first_page_is_not_taken_for_one_image(path):
    tifffile.imwrite(path, np.zeros((5, 40, 40), "u1"), metadata=None)
    path.write_bytes(path.read_bytes()[:4000])
    assert_refused(path, "cut off")


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"<html>", "none of the formats"), (b"PK\3\4", "shearnb reconstruct")],
)
def test_other_files_are_named(path, content, message):
    path.write_bytes(content)
    assert_refused(path, message)


def test_folders_and_missing_files(tmp_path):
    with pytest.raises(OSError, match="folder"):
        shearnb.read_image(tmp_path)
    with pytest.raises(FileNotFoundError, match="absent"):
        shearnb.read_image(tmp_path / "absent")


def test_huge_declared_sizes_are_refused(path, monkeypatch):
    monkeypatch.setenv("SHEARNB_MEMORY_LIMIT", "1e9")
    for side in (10**4, 10**6):
        path.write_bytes(png(pixels(), side, 8, 0, height=side))
        assert_refused(path, "declares.*limit")
    with path.open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    assert_refused(path, "declares.*limit")
    for side, message in [(10**6, "declares.*limit"), (1000, "cut off")]:
        tifffile.imwrite(path, pixels(), metadata=None)
        with tifffile.TiffFile(path, mode="r+") as tiff:
            tiff.pages[0].tags["ImageWidth"].overwrite(side)
            tiff.pages[0].tags["ImageLength"].overwrite(side)
        assert_refused(path, message)
