"""Writing an image in the format that its suffix names, provided that the format can hold it."""

import io
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from .._runtime.atomic import atomic_write
from .._runtime.extras import require
from .._runtime.types import Array, DType
from .calibration import is_calibrated, retyped
from .imagej import ORIGIN_KEYS
from .picture import Metadata, Picture, resolution_in
from .pixels import CALIBRATION, CHANNEL_TABLES, INVERSION, ORIGIN, TABLE, whole_resolution
from .png import says_more_than_srgb, with_png_metadata
from .tiff_metadata import VALUE_TAGS
from .tiff_writing import OME_TYPES, write_tiff

_CHANNEL_NAMES = {1: "grey", 2: "grey and alpha", 3: "colour", 4: "colour and alpha"}
_STEP_NAMES = {"X": "pixel size", "Y": "pixel size", "Z": "slice spacing", "T": "frame interval"}
_ADVICE = "write .tif or .npy"
_PROFILE_SPACE = slice(16, 20)  # where an ICC profile names its colour space


def _write_npy(file: BinaryIO, picture: Picture) -> set[str]:
    np.save(file, picture.ordered("S").pixels, allow_pickle=False)
    return set()


def _for_pillow(picture: Picture) -> tuple[Any, set[str]]:
    """The image, with any colour table or inversion as its palette, and the names of those."""
    pixels, _, metadata = picture
    image = require("PIL.Image", "images").fromarray(pixels)
    if image.mode != "L" or not (metadata.table or metadata.is_inverted):
        return image, set()
    image.putpalette((metadata.colours(256) >> 8).astype(np.uint8).T.tobytes())
    return image, {TABLE, INVERSION}


def _write_png(file: BinaryIO, picture: Picture) -> set[str]:
    pixels, plain, held = picture.pixels, io.BytesIO(), set[str]()
    if pixels.dtype == np.uint16:  # Pillow has no 16-bit colour
        plain.write(require("imagecodecs", "images").png_encode(np.ascontiguousarray(pixels)))
    else:
        image, held = _for_pillow(picture)
        image.save(plain, "PNG")
    data, holds_size = with_png_metadata(plain.getvalue(), picture.metadata)
    file.write(data)
    return held | {*"XY" * holds_size}


def _write_jpeg(file: BinaryIO, picture: Picture) -> set[str]:
    """Applies any colour table to the pixels, since a JPEG has no palette."""
    dpi = whole_resolution(resolution_in(picture.metadata, "in"), 2**16 - 1)
    options = {"dpi": dpi or (0, 0), "icc_profile": picture.metadata.profile}
    image, held = _for_pillow(picture)
    if held:
        image = image.convert("RGB" if picture.metadata.table else "L")
    image.save(file, "JPEG", quality=95, subsampling=0, **options)
    return held | {*"XY" * bool(dpi)}


def _write_gif(file: BinaryIO, picture: Picture) -> set[str]:
    pillow, pixels = require("PIL.Image", "images"), picture.pixels
    image, held = _for_pillow(picture)
    if held:
        image.save(file, "GIF", optimize=False)
        return held
    packed = np.array(image.convert("RGBA")).view(np.uint32)
    distinct, indices = np.unique(packed, return_inverse=True)
    palette = distinct.view(np.uint8).reshape(-1, 4)
    clear = np.flatnonzero(palette[:, 3] < 255)
    if len(palette) > 256 or len(clear) > 1 or palette[clear, 3].any():
        raise ValueError(
            "GIF holds 256 colours, of which one may be fully transparent, and this image has "
            f"{len(palette)}, with {len(clear)} not opaque; write .png"
        )
    image = pillow.fromarray(indices.astype(np.uint8).reshape(pixels.shape[:2]))
    image.putpalette(palette[:, :3].tobytes())
    options = {"transparency": int(clear[0])} if len(clear) else {}
    image.save(file, "GIF", optimize=False, **options)
    return set()


class Format(NamedTuple):
    name: str
    write: Callable[[BinaryIO, Picture], set[str]]  # returns what `write_tiff` does
    dtypes: tuple[str, ...] = ()  # none: any
    channels: tuple[int, ...] = (1, 2, 3, 4)
    longest_side: int = 2**63


NPY = Format(".npy", _write_npy)
TIFF = Format("TIFF", write_tiff)
PNG = Format("PNG", _write_png, ("uint8", "uint16", "bool"), longest_side=10**6)
JPEG = Format("JPEG", _write_jpeg, ("uint8",), (1, 3), longest_side=65500)
GIF = Format("GIF", _write_gif, ("uint8",), longest_side=65535)
FORMATS = {".png": PNG, ".tif": TIFF, ".tiff": TIFF, ".npy": NPY}
FORMATS |= {".jpg": JPEG, ".jpeg": JPEG, ".gif": GIF}


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def format_of(path: str) -> Format:
    if suffix_of(path) not in FORMATS:
        raise ValueError(f"cannot write {path!r}: its name must end in one of {' '.join(FORMATS)}")
    return FORMATS[suffix_of(path)]


def _is_ome(path: str) -> bool:
    return format_of(path) is TIFF and suffix_of(os.path.splitext(path)[0]) == ".ome"


def require_fit(path: str, picture: Picture, dtype: DType) -> None:
    """Refuse a picture of which the format would lose bits, channels or planes."""
    form, flat = format_of(path), picture.squeezed().ordered("YXCS")
    channels = flat.length("S") * flat.length("C")
    if form is NPY:
        return
    if dtype.char in "gG" or (dtype.kind == "b" and channels > 1):
        problem = f"does not hold this kind of {dtype} image; write .npy"
    elif form is TIFF:
        if not _is_ome(path) or dtype.name in OME_TYPES:
            return
        problem = f"holds no {dtype} pixels under OME's rules; leave '.ome' out of the name"
    elif flat.axes not in ("YX", "YXS", "YXC"):
        problem = f"holds one image, and this is a stack; {_ADVICE}, or choose one with --page"
    elif flat.axes == "YXC" and channels != 3:
        problem = f"holds grey or RGB and alpha, not {channels} other channels; {_ADVICE}"
    elif not flat.has_usual_samples:
        problem = f"holds no sample beside the colours but alpha, and this has another; {_ADVICE}"
    elif dtype.name not in form.dtypes:
        convert = "" if dtype.kind == "c" else ", or convert the pixels with --dtype"
        problem = f"holds {' or '.join(form.dtypes)} pixels, not {dtype}; {_ADVICE}{convert}"
    elif channels not in form.channels:
        problem = f"does not hold {_CHANNEL_NAMES[channels]}; write .png"
    elif max(flat.pixels.shape[:2]) > form.longest_side:
        problem = f"holds at most {form.longest_side} pixels a side; {_ADVICE}"
    else:
        return
    raise ValueError(f"cannot write {path!r}: {form.name} {problem}")


def write_picture(path: str, picture: Picture) -> list[str]:
    """Write the file atomically, and return the names of the metadata that it cannot hold."""
    require_fit(path, picture, picture.pixels.dtype)
    was_calibrated = is_calibrated(picture.metadata.display) and picture.pixels.dtype.kind != "f"
    picture = retyped(picture)
    form, metadata, lost = format_of(path), picture.metadata, []
    if was_calibrated and not is_calibrated(metadata.display):
        lost.append(CALIBRATION)
    if form not in (NPY, TIFF):
        picture = picture.squeezed().ordered("YXCS")
    # A palette of greys is read as grey, which its profile of RGB does not describe.
    is_rgb = "R" in picture.samples or (form is not TIFF and picture.length("C") == 3)
    is_rgb |= bool(metadata.table) or (metadata.is_inverted and form is PNG)  # as a palette
    is_misfit = metadata.profile[_PROFILE_SPACE] == (b"GRAY" if is_rgb else b"RGB ")
    if metadata.profile and (form in (NPY, GIF) or is_misfit):
        lost.append("colour profile")
        metadata = replace(metadata, profile=b"")
    elif not metadata.profile and form is not PNG and says_more_than_srgb(metadata.png_colours):
        lost.append("gamma and primaries")
    if _is_ome(path):
        metadata = replace(metadata, dialect="ome")
    with atomic_write(path) as file:
        held = form.write(file, picture._replace(metadata=metadata))
    if form is NPY and metadata.dialect in ("imagej", "ome") and set(picture.axes) & set("TZC"):
        lost.append(f"names of the axes ({picture.ordered('S').axes})")
    lost += [name for name in _display_metadata(metadata) if name not in held]
    return lost + sorted({_STEP_NAMES[axis] for axis in metadata.steps if axis not in held})


def _display_metadata(metadata: Metadata) -> list[str]:
    """The names of the metadata that say how the values are shown, and what they stand for."""
    display = metadata.display
    present = {
        TABLE: metadata.table,
        INVERSION: metadata.is_inverted and not metadata.table,
        CHANNEL_TABLES: "LUTs" in display,
        CALIBRATION: is_calibrated(display),
        ORIGIN: any(display.get(key) for key in ORIGIN_KEYS),
    }
    tags = [VALUE_TAGS[code] for code, *_ in metadata.tags]
    return [name for name, is_present in present.items() if is_present] + tags


def convert(values: Array, dtype: DType) -> tuple[Array, int]:
    """The nearest values of this type, and how many lay outside its range."""
    if dtype.kind == "c":
        return values.astype(dtype, copy=False), 0
    if dtype.kind == "f":
        high = min(np.finfo(dtype).max, np.finfo(values.dtype).max)
        low = -high
    else:
        limits = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
        low, high = np.array(limits, values.dtype)
        if int(high) > limits[1]:  # the largest 64-bit integers round up
            high = np.nextafter(high, 0)
        values = np.rint(values)
    outside = np.count_nonzero(values < low) + np.count_nonzero(values > high)
    return values.clip(low, high).astype(dtype, copy=False), int(outside)
