"""The checks of a JPEG file that Pillow leaves out."""

import hashlib
import io
import itertools
import re
import struct
from collections.abc import Iterator
from typing import Any

from .._runtime.extras import require
from .decoding import UnsupportedError

_SEGMENT = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_END, _SCAN = 0xD9, 0xDA  # markers; the next ones start a frame of each coding process
_HUFFMAN, _LOSSLESS = (0xC0, 0xC1, 0xC2), (0xC3, 0xCB)
_HIERARCHICAL = (0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE)
_FRAMES = (*_HUFFMAN, 0xC9, 0xCA, *_LOSSLESS, *_HIERARCHICAL)
# Arbitrary bytes that hold no marker. One may happen to decode to no change, so we try two.
_FILLERS = [hashlib.sha256(seed).digest().replace(b"\xff", b"") for seed in (b"a", b"b")]


def _segments(data: bytes) -> Iterator[tuple[int, bytes, slice]]:
    """Each segment's marker and body, and the place of the coded data that follow it."""
    found = _SEGMENT.search(data)
    while found and (marker := found[0][1]) != _END:
        start = found.end() + 2
        stop = found.end() + int.from_bytes(data[found.end() : start])
        found = _SEGMENT.search(data, max(start, stop))
        yield marker, data[start:stop], slice(stop, found.start() if found else len(data))


def _frame(data: bytes) -> tuple[int, bytes]:
    frames = ((m, body) for m, body, _ in _segments(data) if m in _FRAMES and len(body) >= 9)
    return next(frames, (0, b""))


def require_known_jpeg(data: bytes) -> None:
    marker, body = _frame(data)
    if not marker:
        return
    bits, height, _, channels = struct.unpack_from(">BHHB", body)
    if marker in _HIERARCHICAL:
        kind = "hierarchical JPEG"
    elif bits == 12 or (marker in _LOSSLESS and bits != 8):
        kind = f"{bits}-bit JPEG"
    elif channels == 2:
        kind = "JPEG of two channels"
    elif height == 0 and b"\xff\xdc" in data:
        kind = "JPEG that gives its height at its end"
    else:
        return
    raise UnsupportedError(f"is a {kind}, which is unsupported; convert it to PNG or TIFF")


def require_all_jpeg_rows(data: bytes, image: Any) -> None:
    """libjpeg makes up the rest if a marker comes too early, and Pillow drops its warning.

    It also skips bytes that follow complete data. So more bytes before each marker change the
    pixels only if some were missing. That does not hold for arithmetic coding.
    """
    marker, frame = _frame(data)
    scans = [(body, place) for each, body, place in _segments(data) if each == _SCAN]
    # A scan's header has 2 bytes for each channel, and the frame's has 3. The first is its number.
    scanned = {channel for body, _ in scans for channel in body[1 : 1 + 2 * body[0] : 2]}
    if len(scanned) < len(set(frame[6::3])):
        raise ValueError("its data end before its last channel")
    if marker not in _HUFFMAN:
        return
    for filler in _FILLERS:
        padded, done = io.BytesIO(), 0
        for _, place in scans:
            padded.write(data[done : place.start])
            # The interval after the last is read only if it is due.
            intervals = [*_RESTART.split(data[place]), b""]
            restarts = itertools.cycle(bytes([0xFF, 0xD0 + i]) for i in range(8))
            for index, interval in enumerate(intervals):
                padded.write((next(restarts) if index else b"") + interval.rstrip(b"\xff") + filler)
            done = place.stop
        padded.write(b"\xff\xd9")
        with require("PIL.Image", "images").open(padded, formats=["JPEG"]) as again:
            if again.tobytes() != image.tobytes():
                raise ValueError("its data end before its last row")
