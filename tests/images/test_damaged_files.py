"""Files whose data end too early, and sound files of kinds that the reader lacks."""

import io
import re
import struct
import zlib

import imagecodecs
import numpy as np
import pytest
from PIL import Image
from skimage import data

import shearnb


@pytest.fixture
def read(tmp_path):
    def from_bytes(content, **options):
        (tmp_path / "image").write_bytes(content)
        return shearnb.read_image(tmp_path / "image", **options)

    return from_bytes


def encoded(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def chunk(name, body):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def png(lines, shape, depth, colour_type, interlaced):
    header = struct.pack(">IIBBBBB", *shape[1::-1], depth, colour_type, 0, 0, interlaced)
    stream = zlib.compress(b"".join(b"\0" + line for line in lines))
    parts = [chunk(b"IDAT", stream[:9]), chunk(b"IDAT", stream[9:]), chunk(b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + b"".join(parts)


@pytest.mark.parametrize("shape", [(2, 1), (5, 3), (19, 22)])
@pytest.mark.parametrize("kind", ["1 bit", "grey", "deep", "colour"])
@pytest.mark.parametrize("interlaced", [False, True])
def test_a_png_that_lacks_its_last_row_is_damaged(read, shape, kind, interlaced):
    colour = data.astronaut()[100 : 100 + shape[0], 200 : 200 + shape[1]]
    image, depth, colour_type = {
        "1 bit": (colour[..., 0] % 2 == 0, 1, 0),
        "grey": (colour[..., 0], 8, 0),
        "deep": (colour[..., 0].astype(">u2"), 16, 0),
        "colour": (colour, 8, 2),
    }[kind]
    passes = [np.s_[::8, ::8], np.s_[::8, 4::8], np.s_[4::8, ::4], np.s_[::4, 2::4]]
    passes += [np.s_[2::4, ::2], np.s_[::2, 1::2], np.s_[1::2]]
    rows = [row for each in (passes if interlaced else [...]) for row in image[each] if row.size]
    lines = [(np.packbits(row) if depth == 1 else row).tobytes() for row in rows]
    np.testing.assert_array_equal(read(png(lines, shape, depth, colour_type, interlaced)), image)
    with pytest.raises(ValueError, match="damaged"):
        read(png(lines[:-1], shape, depth, colour_type, interlaced))


def test_a_short_frame_of_an_animated_png_is_damaged(read):
    first, second = (Image.fromarray(data.camera()[i : i + 9, 250:262]) for i in (100, 200))
    whole = encoded(first, "PNG", save_all=True, append_images=[second])
    start = whole.index(b"fdAT") - 4
    stop = start + 12 + int.from_bytes(whole[start : start + 4])
    number, stream = whole[start + 8 : start + 12], whole[start + 12 : stop - 4]
    short = chunk(b"fdAT", number + zlib.compress(zlib.decompress(stream)[:-13]))
    with pytest.raises(ValueError, match="damaged"):
        read(whole[:start] + short + whole[stop:], page=1)


JPEG_OPTIONS = [
    {},
    {"quality": 98, "subsampling": 0, "optimize": True},
    {"progressive": True},
    {"restart_marker_blocks": 2},
    {"progressive": True, "restart_marker_rows": 1},
]


@pytest.mark.parametrize("options", JPEG_OPTIONS)
@pytest.mark.parametrize(("mode", "size"), [("L", (64, 48)), ("RGB", (75, 131))])
def test_a_jpeg_that_is_closed_too_early_is_damaged(read, options, mode, size):
    image = Image.fromarray(data.chelsea()).resize(size).convert(mode)
    whole = encoded(image, "JPEG", **options)
    expected = np.asarray(Image.open(io.BytesIO(whole)))
    for sound in (whole, whole + b"a trailer", whole[:-2] + b"\0\0\xff\xff\xd9"):
        np.testing.assert_array_equal(read(sound), expected)
    last_scan = whole.rindex(b"\xff\xda") + 16
    restarts = [last_scan + m.start() for m in re.finditer(rb"\xff[\xd0-\xd7]", whole[last_scan:])]
    for cut in [*np.linspace(last_scan, len(whole) - 4, 12, dtype=int), *restarts]:
        with pytest.raises(ValueError, match="damaged"):
            read(whole[:cut] + b"\xff\xd9")


@pytest.mark.parametrize("options", JPEG_OPTIONS)
@pytest.mark.parametrize("size", [(1, 1), (8, 8), (200, 17)])
def test_a_jpeg_that_ends_in_flat_grey_is_sound(read, options, size):
    assert (read(encoded(Image.new("RGB", size, (128,) * 3), "JPEG", **options)) == 128).all()


def test_a_jpeg_that_declares_more_rows_than_it_has_is_damaged(read):
    whole = bytearray(encoded(Image.fromarray(data.camera()[:32, :40]), "JPEG"))
    struct.pack_into(">H", whole, whole.index(b"\xff\xc0") + 5, 33)
    with pytest.raises(ValueError, match=r"damaged .*before its last row"):
        read(whole)


def bmp(depth, compression, pixels, extra=b"", header_size=40):
    header = struct.pack("<IiiHHII16x", header_size, 2, 2, 1, depth, compression, len(pixels))
    start = 14 + len(header + extra)
    return b"BM" + struct.pack("<I4xI", start + len(pixels), start) + header + extra + pixels


@pytest.mark.parametrize(
    "content",
    [
        bmp(64, 0, bytes(32)),
        bmp(16, 3, bytes(8), struct.pack("<III", 0xF00, 0xF0, 0xF)),
        bmp(32, 3, bytes(16), struct.pack("<III", 0x3FF00000, 0xFFC00, 0x3FF)),
        bmp(0, 5, encoded(Image.new("RGB", (2, 2)), "PNG")),
        imagecodecs.jpeg8_encode(np.full((8, 8), 3000, "u2"), bitspersample=12),
    ],
    ids=["64 bits", "4-4-4", "10-10-10", "PNG within", "12-bit JPEG"],
)
def test_a_sound_file_of_a_rare_kind_is_unsupported(read, content):
    with pytest.raises(ValueError, match="unsupported; convert") as caught:
        read(content)
    assert "damaged" not in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [bmp(23, 0, bytes(16)), bmp(24, 77, bytes(16)), bmp(24, 0, bytes(16), header_size=41)],
)
def test_a_bmp_with_an_impossible_header_is_damaged(read, content):
    with pytest.raises(ValueError, match="damaged"):
        read(content)
