"""Reading TIFF files. tifffile gives the stored samples, and this module says what they mean."""

import math
from dataclasses import replace
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np

from .._runtime.extras import require
from .._runtime.types import Array
from .decoding import (
    UnsupportedError,
    chosen_page,
    fewest_channels,
    other_colour_space,
    require_room,
)
from .imagej import of_one_plane
from .picture import AXES, WIDEN, Metadata, Picture
from .tiff_damage import has_room, missing_planes, require_all_pixels, structure_offsets
from .tiff_metadata import (
    MIN_IS_BLACK,
    MIN_IS_WHITE,
    PALETTE,
    PREMULTIPLIED,
    RGB,
    STRAIGHT,
    is_ink,
    own_ome,
    tiff_metadata,
)

_CMYK, _YCBCR = 5, 6
_JPEG_COMPRESSIONS = (6, 7)
_NO_OTHER_FILES = {"is_mmstack": False, "is_ndtiff": False}  # these would open a whole data set


def read_tiff(file: BinaryIO, page: int | None, whole: bool) -> Picture:
    """One page or the whole stack. A first pass checks the structure, and trims any OME-XML."""
    tifffile = require("tifffile", "images")
    require("imagecodecs", "images")  # tifffile decompresses with it
    with tifffile.TiffFile(file) as tiff:
        if not tiff.pages:
            raise ValueError("it lists no image")
        offsets, ome = structure_offsets(tiff), own_ome(tiff)
    file.seek(0)
    xml = {"is_ome": False} if ome is None else {"omexml": ElementTree.tostring(ome, "unicode")}
    with tifffile.TiffFile(file, **xml, **_NO_OTHER_FILES) as tiff:
        pages = [each.aspage() for each in tiff.pages]
        pages = [each for each in pages if not (each.is_reduced or each.is_mask)]
        if not pages:
            raise UnsupportedError("lists only previews, as raw photographs do; export it as TIFF")
        chosen = pages if whole else [pages[chosen_page(len(pages), page)]]
        for each in chosen:
            _require_known(each, tifffile)
            require_all_pixels(each, offsets)
        packed = _packed_series(tiff, offsets) if ome is None else None
        caveat = missing_planes(pages, ome, offsets) if packed is None else ""
        metadata = replace(tiff_metadata(chosen[0], ome), caveat=caveat)

        if whole and packed is not None and len(_series(tiff)) == 1:
            require_room(packed.shape, packed.dtype.itemsize)
            samples, axes = packed.asarray(), packed.axes
        elif whole and len(pages) > 1:  # with a caveat, the description no longer fits the pages
            samples, axes = _stack([] if caveat else _series(tiff), pages)
        elif (packed is not None and len(pages) == 1) or (chosen[0].imagedepth > 1 and not whole):
            raise UnsupportedError("holds a stack in one TIFF page; save it with a page a slice")
        else:
            samples, axes = chosen[0].asarray(), chosen[0].axes
            if len(pages) > 1:
                metadata = of_one_plane(metadata, page or 0, tiff)
        return _picture(samples, axes, chosen[0], metadata)


def _series(tiff: Any) -> list[Any]:
    """The stacks that tifffile makes of the pages and their description, without previews."""
    try:
        return [each for each in tiff.series if not each.keyframe.is_reduced]
    except Exception:  # of any kind, if the description does not fit the pages
        return []


def _packed_series(tiff: Any, offsets: set[int]) -> Any:
    """The stack whose planes all follow one directory, as ImageJ saves beyond 4 GB; or None."""
    for series in _series(tiff)[:1]:
        is_longer = series.size > len(series) * series.keyframe.size
        if is_longer and has_room(series.keyframe, series.nbytes, offsets):
            return series
    return None


def _stack(series: list[Any], pages: list[Any]) -> tuple[Array, str]:
    """The samples of all pages, and their axes: those of tifffile's series, if that fits them."""
    first = pages[0]
    kinds = {(each.shape, each.dtype, each.photometric) for each in pages}
    is_list = all(each.size == first.size and each.kind != "ome" for each in series)
    if len(kinds) > 1 or (len(series) > 1 and not is_list):
        raise UnsupportedError(
            f"holds {len(pages)} images that are not one stack; choose one of 0 to "
            f"{len(pages) - 1} with --page"
        )
    require_room((len(pages), *first.shape), first.dtype.itemsize)
    shape, axes = (len(pages), *first.shape), "Q" + first.axes
    if len(series) == 1 and _ends_in(series[0].shape, first.shape):
        if series[0].kind == "ome" and series[0].size >= math.prod(shape):
            shape, axes, pages = _planes_at_hand(series[0])
        elif series[0].size == math.prod(shape):
            shape, axes = series[0].shape, series[0].axes
    # Page by page: tifffile reads an ImageJ series in one run, even across tiffcp's directories.
    samples = np.empty((len(pages), *first.shape), first.dtype)
    for plane, each in zip(samples, pages, strict=True):
        plane[...] = each.asarray()
    return samples.reshape(shape), axes


def _ends_in(shape: tuple[int, ...], page_shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape is made of such pages. Axes of one entry do not count."""
    whole, part = ([n for n in each if n > 1] for each in (shape, page_shape))
    return whole[len(whole) - len(part) :] == part


def _planes_at_hand(series: Any) -> tuple[tuple[int, ...], str, list[Any]]:
    """The shape, axes and pages of an OME image, or of the part of it that is in this file."""
    outer = len(series.shape) - len(series.keyframe.shape)
    present = np.reshape([each is not None for each in series], series.shape[:outer])
    shape = tuple(len(np.unique(indices)) for indices in np.nonzero(present))
    if math.prod(shape) != present.sum():
        raise UnsupportedError("holds a stack that lacks some planes; choose one with --page")
    return shape + series.keyframe.shape, series.axes, [each for each in series if each is not None]


def _picture(samples: Array, axes: str, page: Any, metadata: Metadata) -> Picture:
    """Upright pixels from the samples of this page, or of a stack of such pages.

    `axes` has tifffile's letter for each axis, and may come from the file's description. But the
    last axes are always those of one page, `page.axes`: YX, YXS, or SYX if the samples lie apart.
    """
    if "Y" not in axes or "X" not in axes:  # the description names no image, so the page must
        axes = page.axes.rjust(samples.ndim, "Q")
    axes = "".join(axis if axis in AXES else "Q" for axis in axes)
    pixels, axes, _ = Picture(samples, axes).squeezed()
    if page.samplesperpixel > 1:  # found by its place, since a description may not call it S
        sample_axis = pixels.ndim - len(page.axes) + page.axes.index("S")
    else:  # a lone sample gets an axis too, as a palette may turn it into three
        sample_axis, pixels, axes = pixels.ndim, pixels[..., None], axes + "S"
    if not metadata.table:  # with a table, the stored values are the data
        values = _as_values(np.moveaxis(pixels, sample_axis, -1), page)
        pixels = np.moveaxis(values, -1, sample_axis)
    if axes[sample_axis] in "SQ":  # any other letter was chosen by the file's writer, and stays
        roles = _roles(page, pixels.shape[sample_axis])
        # Colours are S. Other samples are channels, or unnamed if another axis holds those.
        letter = "S" if roles else "Q" if "C" in axes else "C"
        axes = axes[:sample_axis] + letter + axes[sample_axis + 1 :]
        if roles != Picture(pixels, axes).samples:  # only unusual ones are recorded
            metadata = replace(metadata, samples=roles)
    return Picture(pixels, axes, metadata).upright(page.tags.valueof("Orientation")).squeezed()


def _require_known(page: Any, tifffile: Any) -> None:
    photometric = page.photometric
    is_jpeg = page.compression in _JPEG_COMPRESSIONS and page.planarconfig == 1  # decoded to RGB
    is_known = photometric in (MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE)
    if not (is_known or (is_jpeg and photometric == _YCBCR)):
        name = getattr(photometric, "name", "unknown")
        raise other_colour_space("CMYK" if photometric == _CMYK else name)
    if page.dtype is None or page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise UnsupportedError(
            f"has {page.bitspersample}-bit samples with the compression "
            f"{getattr(page.compression, 'name', page.compression)}, which cannot be decoded; "
            "save it uncompressed, with 8, 16 or 32 bits"
        )
    require_room(page.shape, page.dtype.itemsize)


def _roles(page: Any, count: int) -> str:
    """A letter for each sample, as in Picture.samples. Empty if they are only channels."""
    extras = "".join(
        "A" if each in (PREMULTIPLIED, STRAIGHT) else "U" for each in page.extrasamples
    )
    if page.photometric == PALETTE:  # looked up by now, and without an alpha that is all opaque
        colours = "K" if count < 3 else "RGB"
        return (colours + (extras or "A"))[:count]
    if page.photometric <= MIN_IS_BLACK:
        return ("K" + extras).ljust(count, "U")[:count] if "A" in extras else ""
    if (page.parent.imagej_metadata or {}).get("channels") == count and page.bitspersample == 16:
        return ""  # ImageJ saves three channels as RGB if the first is labelled "Red"
    # Some writers leave out the tag that would call a fourth sample alpha.
    return ("RGB" + (extras or ("A" if count == 4 else ""))).ljust(count, "U")[:count]


def _as_values(samples: Array, page: Any) -> Array:
    """With colours looked up, 2 and 4 bits spread to 8, and premultiplied alpha undone."""
    if page.photometric == PALETTE:
        return _looked_up(samples, page)
    kind, bits = samples.dtype.kind, page.bitspersample
    if kind == "u" and bits in (2, 4):
        samples, bits = samples * (255 // (2**bits - 1)), 8
    if is_ink(page):
        samples[..., 0] ^= True
    if PREMULTIPLIED in page.extrasamples and kind in "uf":
        count = samples.shape[-1] - len(page.extrasamples)
        colours, alpha = samples[..., :count], samples[..., count:]
        alpha = alpha[..., page.extrasamples.index(PREMULTIPLIED), None]
        opaque = 2**bits - 1 if kind == "u" else 1
        straight = colours * (opaque / np.where(alpha > 0, alpha, opaque))
        colours[...] = np.rint(straight).clip(0, opaque) if kind == "u" else straight
    return samples


def _looked_up(samples: Array, page: Any) -> Array:
    table = page.colormap.T
    # Entries have 16 bits. Writers widen 8-bit colours by 257 or by 256, or not at all.
    if table.max() < 256:
        table = table.astype(np.uint8)
    elif not (table % WIDEN).any() or not (table % 256).any():
        table = (table >> 8).astype(np.uint8)
    colours = table[samples[..., 0].astype(np.uint16)]
    if samples.shape[-1] > 1:
        scale = np.iinfo(table.dtype).max / (2**page.bitspersample - 1)
        alpha = np.rint(samples[..., 1:2] * scale).astype(table.dtype)
        colours = np.concatenate([colours, alpha], axis=-1)
    return fewest_channels(colours).reshape(*samples.shape[:-1], -1)
