"""Reading TIFF files. tifffile gives the stored samples, and this module says what they mean."""

import math
from typing import Any, BinaryIO

import numpy as np

from .._runtime.extras import require
from .._runtime.types import Array
from .pixels import (
    ORIENTATION_TAG,
    UnsupportedError,
    chosen_page,
    fewest_channels,
    other_colour_space,
    require_room,
    upright,
)

_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _CMYK, _YCBCR = 0, 1, 2, 3, 5, 6
_PHOTOMETRIC_TAG = 262
_JPEG_COMPRESSIONS = (6, 7)
_PREMULTIPLIED = 1


def read_tiff(file: BinaryIO, page: int | None) -> Array:
    tifffile = require("tifffile", "images")
    require("imagecodecs", "images")  # tifffile decompresses with it
    with tifffile.TiffFile(file) as tiff:
        if not tiff.pages:
            raise ValueError("it lists no image")
        pages = [each for each in tiff.pages if not (each.is_reduced or each.is_mask)]
        if not pages:
            raise UnsupportedError("lists only previews, as raw photographs do; export it as TIFF")
        chosen = pages[chosen_page(len(pages), page)].aspage()
        if chosen.imagedepth > 1 or (len(pages) == 1 and tiff.series[0].size > chosen.size):
            raise UnsupportedError("holds a stack in one TIFF page; save it with a page a slice")
        _check(chosen, tifffile, tiff.filehandle.size)
        # The axes are (separate samples, depth, height, width, interleaved samples).
        samples = np.moveaxis(chosen.asarray(squeeze=False)[:, 0], 0, -1)
        pixels = _meaning(samples.reshape(*samples.shape[:2], -1), chosen)
        return upright(pixels, chosen.tags.valueof(ORIENTATION_TAG))


def _check(page: Any, tifffile: Any, file_size: int) -> None:
    photometric = page.photometric
    if photometric not in (_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE) and not (
        photometric == _YCBCR and page.compression in _JPEG_COMPRESSIONS and page.planarconfig == 1
    ):
        name = getattr(photometric, "name", "unknown")
        raise other_colour_space("CMYK" if photometric == _CMYK else name)
    if page.samplesperpixel > 4:
        raise UnsupportedError(
            f"has {page.samplesperpixel} channels, and an image has at most 4; save a page for each"
        )
    if page.dtype is None or page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise UnsupportedError(
            f"has {page.bitspersample}-bit samples with the compression "
            f"{getattr(page.compression, 'name', page.compression)}, which cannot be decoded; "
            "save it uncompressed, with 8, 16 or 32 bits"
        )
    require_room(page.shape, page.dtype.itemsize)
    # tifffile would fill in what is missing with zeros.
    ends = [a + b for a, b in zip(page.dataoffsets, page.databytecounts, strict=True)]
    if not page.size or len(ends) < math.prod(page.chunked) or max(ends) > file_size:
        raise ValueError("some of its pixels are missing")


def _meaning(samples: Array, page: Any) -> Array:
    if page.photometric == _PALETTE:
        return _looked_up(samples, page)
    kind, bits = samples.dtype.kind, page.bitspersample
    if kind == "u" and bits in (2, 4):
        samples, bits = samples * (255 // (2**bits - 1)), 8
    if page.photometric == _MIN_IS_WHITE and _PHOTOMETRIC_TAG in page.tags:
        if kind not in "bu":
            raise UnsupportedError(
                f"is min-is-white, but {samples.dtype} has no set black; save it as min-is-black"
            )
        samples[..., 0] ^= True if kind == "b" else 2**bits - 1
    if _PREMULTIPLIED in page.extrasamples and kind in "uf":
        opaque, alpha = 2**bits - 1 if kind == "u" else 1, samples[..., -1:]
        straight = samples[..., :-1] * (opaque / np.where(alpha > 0, alpha, opaque))
        samples[..., :-1] = np.rint(straight).clip(0, opaque) if kind == "u" else straight
    return samples[..., 0] if samples.shape[-1] == 1 else samples


def _looked_up(samples: Array, page: Any) -> Array:
    table = page.colormap.T
    # Entries have 16 bits. Writers widen 8-bit colours by 257 or by 256, or not at all.
    if table.max() < 256:
        table = table.astype(np.uint8)
    elif not (table % 257).any() or not (table % 256).any():
        table = (table >> 8).astype(np.uint8)
    colours = table[samples[..., 0].astype(np.uint16)]
    if samples.shape[-1] > 1:
        scale = np.iinfo(table.dtype).max / (2**page.bitspersample - 1)
        colours = np.dstack([colours, np.rint(samples[..., 1] * scale).astype(table.dtype)])
    return fewest_channels(colours)
