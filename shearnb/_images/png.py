"""The checks and the metadata of a PNG file that Pillow leaves out."""

import struct
import zlib
from collections.abc import Iterator

from .decoding import UnsupportedError
from .picture import Metadata, steps_of_resolution, whole_resolution

_SIGNATURE_BYTES, _HEADER_END = 8, 33
_SAMPLES = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type
_COLOUR_CHUNKS = (b"gAMA", b"cHRM", b"sRGB", b"cICP")
# The first column and row of each interlaced pass, and its steps along them.
_ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2)]
_ADAM7 += [(0, 1, 1, 2)]
_PIECE = 2**14  # inflates to 17 MB at most


def _chunks(data: bytes, start: int = _SIGNATURE_BYTES) -> Iterator[tuple[bytes, bytes]]:
    while start + 8 <= len(data):
        length, name = struct.unpack_from(">I4s", data, start)
        if name == b"IEND":
            return
        yield name, data[start + 8 : start + 8 + length]
        start += length + 12


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body), name) + body + struct.pack(">I", zlib.crc32(name + body))


def require_known_png(data: bytes) -> None:
    if data[12:16] == b"CgBI":
        raise UnsupportedError("is a PNG of Apple's own kind, which is unsupported; export it anew")


def require_all_png_rows(data: bytes) -> None:
    """Pillow leaves the other rows black if a frame's data come to an orderly end too early."""
    width, height, depth, colour_type, _, _, interlaced = struct.unpack_from(">IIBBBBB", data, 16)
    frames: list[tuple[int, int, list[bytes]]] = [(width, height, [])]
    for name, body in _chunks(data):
        if name == b"fcTL":
            width, height = struct.unpack_from(">II", body, 4)
            frames.append((width, height, []))
        elif name in (b"IDAT", b"fdAT"):
            frames[-1][2].append(body if name == b"IDAT" else body[4:])
    for width, height, parts in frames:
        needed = 0
        for left, top, across, down in _ADAM7 if interlaced else [(0, 0, 1, 1)]:
            if bits := len(range(left, width, across)) * depth * _SAMPLES[colour_type]:
                needed += len(range(top, height, down)) * (1 + (bits + 7) // 8)
        if parts and not _inflates_to(b"".join(parts), needed):
            raise ValueError("its data end before its last row")


def _inflates_to(stream: bytes, needed: int) -> bool:
    inflater = zlib.decompressobj()
    for start in range(0, len(stream), _PIECE):
        needed -= len(inflater.decompress(stream[start : start + _PIECE], needed))
        if needed <= 0:
            return True
    return False


def png_metadata(data: bytes, profile: bytes) -> Metadata:
    found = {name: body for name, body in _chunks(data) if name in (b"pHYs", *_COLOUR_CHUNKS)}
    steps = {}
    if len(found.get(b"pHYs", b"")) == 9:
        across, down, in_metres = struct.unpack(">IIB", found[b"pHYs"])
        if in_metres or across != down:
            steps = steps_of_resolution(across, down, "m" if in_metres else "")
    colours = b"".join(_chunk(name, found[name]) for name in _COLOUR_CHUNKS if name in found)
    return Metadata(profile, colours, steps)


def says_more_than_srgb(png_colours: bytes) -> bool:
    """Whether these chunks matter. Without them, viewers assume sRGB."""
    names = [name for name, _ in _chunks(png_colours, 0)]
    return bool(names) and b"sRGB" not in names


def with_png_metadata(data: bytes, metadata: Metadata) -> tuple[bytes, bool]:
    """The file with the metadata's chunks, and whether they hold the pixel size."""
    added = metadata.png_colours
    if metadata.profile:
        added += _chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.profile))
    in_metres = whole_resolution(metadata, "m", 2**31 - 1)
    resolution = in_metres or whole_resolution(metadata, "", 2**31 - 1)
    if resolution:
        added += _chunk(b"pHYs", struct.pack(">IIB", *resolution, bool(in_metres)))
    return data[:_HEADER_END] + added + data[_HEADER_END:], bool(resolution)
