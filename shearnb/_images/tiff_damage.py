"""Whether a TIFF file holds all that it promises, judged from its bytes.

tifffile passes over what is missing or fills it with zeros, and says so only in its log, at
levels that change between its versions.

A TIFF is a chain of directories, one for each page. A directory lists tags, whose longer values
lie elsewhere, and points to the page's strips or tiles of pixels. The first page may have a
description of the whole stack, which other programs copy unchanged when they drop pages.
"""

import math
import re
import struct
from typing import Any
from xml.etree import ElementTree

from .._runtime.extras import require

# Tags whose loss would change what is read. Sound files may have others that point nowhere.
_NEEDED_TAG = re.compile(
    "BitsPer|.*Sample|Strip|Tile|JPEGTables|ColorMap|ImageDescription|Software|[XY]Resolution"
    "|InterColorProfile|GrayResponse|TransferFunction|WhitePoint|Primary|GDAL|IJMeta|UIC2|CZ_LSM"
)
_UNCOMPRESSED = 1
_BYTE_COMPRESSIONS = (5, 8, 32946, 32773, 34925, 50000)  # LZW, Deflate twice, PackBits, LZMA, Zstd
_ALIGNMENT = 16  # Pillow pads each page with zeros to a multiple of so many bytes


def structure_offsets(tiff: Any) -> set[int]:
    """Where the directories and their tags' values start. Raises if the file ends before one."""
    tifffile, file, layout = require("tifffile", "images"), tiff.filehandle, tiff.tiff

    def read(form: str) -> tuple[Any, ...]:
        if file.tell() + struct.calcsize(form) > file.size:
            raise ValueError("it ends within its list of pages")
        return struct.unpack(form, file.read(struct.calcsize(form)))

    directories, values = set[int](), set[int]()
    offset = tiff.pages.first.offset
    while offset:
        if offset in directories:
            raise ValueError("its list of pages runs in a circle")
        directories.add(offset)
        file.seek(offset)
        for _ in range(*read(layout.tagnoformat)):
            code, kind, count, value = read(layout.tagheaderformat)
            size = count * struct.calcsize(tifffile.TIFF.DATA_FORMATS.get(kind, ""))
            if size > layout.tagoffsetthreshold:  # a shorter value stands in the directory
                (start,) = struct.unpack(layout.offsetformat, value)
                if start + size <= file.size:
                    values.add(start)
                elif _NEEDED_TAG.match(name := tifffile.TIFF.TAGS.get(code, "")):
                    raise ValueError(f"it ends before its tag {name}")
        (offset,) = read(layout.offsetformat)
    if len(directories) != len(tiff.pages):
        raise ValueError("some of its pages are unreadable")
    return directories | values


def has_room(page: Any, nbytes: int, offsets: set[int]) -> bool:
    """Whether so many bytes, from the page's first pixel on, precede the end and all `offsets`."""
    start = page.dataoffsets[0]
    later = (offset for offset in offsets if offset > start)
    return bool(start + nbytes <= min(later, default=page.parent.filehandle.size))


def require_all_pixels(page: Any, offsets: set[int]) -> None:
    count, size = math.prod(page.chunked), page.parent.filehandle.size
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=True))[:count]
    if not page.size or len(segments) < count or max(map(sum, segments)) > size:
        raise ValueError("some of its pixels are missing")
    if page.is_contiguous and sum(page.databytecounts) < page.nbytes:
        is_whole = has_room(page, page.nbytes, offsets)  # some writers miscount the bytes
    else:
        is_whole = all(_is_full(page, index, *segment) for index, segment in enumerate(segments))
    if not is_whole:
        raise ValueError("its data end before its last row")


def _is_full(page: Any, index: int, offset: int, length: int) -> bool:
    """Whether a strip or tile has the bytes for all its pixels within the image."""
    if not offset or not length:  # a sparse file gives its empty parts no bytes
        return not length and (not offset or page.is_tiled)
    if page.compression in _BYTE_COMPRESSIONS and page.fillorder == 1:
        decompress = require("tifffile", "images").TIFF.DECOMPRESSORS[page.compression]
        page.parent.filehandle.seek(offset)
        data = page.parent.filehandle.read(length)
        try:
            length = len(decompress(data, out=math.prod(page.chunks) * page.dtype.itemsize))
        except RuntimeError:  # too long, or garbled, which tifffile does raise
            return True
    elif page.compression != _UNCOMPRESSED:
        return True
    _, (_, z, y, x, _), (depth, height, width, samples) = page.decode(None, index)
    rows = min(depth, page.imagedepth - z) * min(height, page.imagelength - y)
    bits = page.bitspersample
    pixel_bytes = (sum(bits) if isinstance(bits, tuple) else bits * samples) / 8
    # A tile at the right edge is either padded to its full width, or cropped to the image.
    cropped = rows * math.ceil(min(width, page.imagewidth - x) * pixel_bytes)
    return bool(length >= rows * math.ceil(width * pixel_bytes) or length == cropped)


def missing_planes(pages: list[Any], ome: ElementTree.Element | None, offsets: set[int]) -> str:
    """A warning if the description promises more planes than there are pages, or else nothing.

    Raises if the file shows that it was cut off, and not that a program took pages out.
    """
    promised = _described_planes(pages[0], ome)
    # OME's description counts the previews too.
    if promised <= len(pages if ome is None else pages[0].parent.pages):
        return ""
    if _ends_within_a_plane(pages[-1], offsets):
        raise ValueError(f"it ends before the last of its {promised} planes")
    return (
        f"holds {len(pages)} of the {promised} planes that its description promises, and was read "
        "as it is; if none were taken out on purpose, copy or save it again"
    )


def _described_planes(page: Any, ome: ElementTree.Element | None) -> int:
    """How many planes the description promises in the file whose first image is this page."""
    if page.is_stk:
        return int(page.tags["UIC2tag"].count)
    if ome is not None:
        return sum(int(each.get("PlaneCount", 1)) for each in ome.iterfind(".//{*}TiffData"))
    if notes := page.parent.imagej_metadata:
        # Bio-Formats counts the separate samples of a page as images.
        separate_samples = page.shaped[0]
        return int(notes.get("images", 1) // separate_samples)
    shape = re.search(r'shape(?:": \[|=\()([\d, ]*)', page.shaped_description or "")
    lengths = [int(n) for n in re.findall(r"\d+", shape[1]) if n != "1"] if shape else []
    page_axes = sum(n > 1 for n in page.shape)  # the last axes of tifffile's shape are a page's
    return math.prod(lengths[: -page_axes or None])


def _ends_within_a_plane(page: Any, offsets: set[int]) -> bool:
    """Whether bytes that nothing points to follow the page's pixels, and then the file ends.

    So ends a stack that has one directory for all its planes, once it is cut off.
    """
    file, end = page.parent.filehandle, page.dataoffsets[0] + page.nbytes
    if not page.is_contiguous or max(offsets) >= end:
        return False
    file.seek(end)
    rest = file.read(_ALIGNMENT)
    return len(rest) == _ALIGNMENT or any(rest)
