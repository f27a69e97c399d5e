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
from .losses import CALIBRATION, INVERSION, PIXEL_SIZE, TABLE, names_in
from .picture import Picture, whole_resolution
from .png import says_more_than_srgb, with_png_metadata
from .tiff_writing import OME_TYPES, write_tiff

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
    return held | {PIXEL_SIZE} if holds_size else held


def _write_jpeg(file: BinaryIO, picture: Picture) -> set[str]:
    """Applies any colour table to the pixels, since a JPEG has no palette."""
    dpi = whole_resolution(picture.metadata, "in", 2**16 - 1)
    options = {"dpi": dpi or (0, 0), "icc_profile": picture.metadata.profile}
    image, held = _for_pillow(picture)
    if held:
        image = image.convert("RGB" if picture.metadata.table else "L")
    image.save(file, "JPEG", quality=95, subsampling=0, **options)
    return held | {PIXEL_SIZE} if dpi else held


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
    write: Callable[[BinaryIO, Picture], set[str]]  # returns the names of the metadata it held
    dtypes: tuple[str, ...] = ()  # none: any
    longest_side: int = 2**63


NPY = Format(".npy", _write_npy)
TIFF = Format("TIFF", write_tiff)
PNG = Format("PNG", _write_png, ("uint8", "uint16", "bool"), longest_side=10**6)
JPEG = Format("JPEG", _write_jpeg, ("uint8",), longest_side=65500)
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
    form = format_of(path)
    if form is NPY:
        return
    flat = picture.squeezed().ordered("YXCS")
    channels = flat.length("S") * flat.length("C")
    if dtype.type in (np.longdouble, np.clongdouble) or (dtype.kind == "b" and channels > 1):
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
    elif form is JPEG and flat.has_alpha:
        problem = f"does not hold {'grey' if channels == 2 else 'colour'} and alpha; write .png"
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
    if was_calibrated and not is_calibrated(metadata.display):  # the curve fits no other type
        lost.append(CALIBRATION)
    if form not in (NPY, TIFF):
        picture = picture.squeezed().ordered("YXCS")
    if metadata.profile and not _holds_profile(form, picture):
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
    return lost + [name for name in names_in(metadata) if name not in held]


def _holds_profile(form: Format, picture: Picture) -> bool:
    """A palette of greys is read as grey, for example, which its RGB profile does not describe."""
    metadata = picture.metadata
    is_palette = metadata.table or (metadata.is_inverted and form is PNG)
    is_rgb = is_palette or "R" in picture.samples or (form is not TIFF and picture.length("C") == 3)
    wrong_space = b"GRAY" if is_rgb else b"RGB "
    return form not in (NPY, GIF) and metadata.profile[_PROFILE_SPACE] != wrong_space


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
    nearest = values.clip(low, high)
    if dtype.kind == "f":  # which holds infinity too
        np.copyto(nearest, values, where=np.isinf(values))
    outside = np.count_nonzero(values < nearest) + np.count_nonzero(values > nearest)
    return nearest.astype(dtype, copy=False), int(outside)
