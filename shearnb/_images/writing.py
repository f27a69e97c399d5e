"""Writing an image in the format that its suffix names, provided that the format can hold it."""

import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

import numpy as np

from .._runtime.atomic import atomic_write
from .._runtime.extras import require
from .._runtime.types import Array, DType

_CHANNEL_NAMES = {1: "grey", 2: "grey and alpha", 3: "colour", 4: "colour and alpha"}
_ROOMY = "write .tif or .npy"


def _write_npy(file: BinaryIO, pixels: Array) -> None:
    np.save(file, pixels, allow_pickle=False)


def _write_tiff(file: BinaryIO, pixels: Array) -> None:
    channels = channel_count(pixels.shape)
    require("tifffile", "images").imwrite(
        file,
        pixels,
        photometric="rgb" if channels >= 3 else "minisblack",
        planarconfig="contig" if channels > 1 else None,
        extrasamples=["unassalpha"] if channels in (2, 4) else None,
        metadata=None,
    )


def _write_png(file: BinaryIO, pixels: Array) -> None:
    if pixels.dtype == np.uint16:  # Pillow has no 16-bit colour
        file.write(require("imagecodecs", "images").png_encode(np.ascontiguousarray(pixels)))
    else:
        require("PIL.Image", "images").fromarray(pixels).save(file, "PNG")


def _write_jpeg(file: BinaryIO, pixels: Array) -> None:
    require("PIL.Image", "images").fromarray(pixels).save(file, "JPEG", quality=95, subsampling=0)


def _write_gif(file: BinaryIO, pixels: Array) -> None:
    pillow = require("PIL.Image", "images")
    packed = np.array(pillow.fromarray(pixels).convert("RGBA")).view(np.uint32)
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


class Format(NamedTuple):
    name: str
    write: Callable[[BinaryIO, Array], None]
    dtypes: tuple[str, ...] = ()  # none: any
    channels: tuple[int, ...] = (1, 2, 3, 4)
    longest_side: int = 2**63


NPY = Format(".npy", _write_npy)
TIFF = Format("TIFF", _write_tiff)
PNG = Format("PNG", _write_png, ("uint8", "uint16", "bool"), longest_side=10**6)
JPEG = Format("JPEG", _write_jpeg, ("uint8",), (1, 3), longest_side=65500)
GIF = Format("GIF", _write_gif, ("uint8",), longest_side=65535)
FORMATS = {".png": PNG, ".tif": TIFF, ".tiff": TIFF, ".npy": NPY}
FORMATS |= {".jpg": JPEG, ".jpeg": JPEG, ".gif": GIF}


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def channel_count(shape: tuple[int, ...]) -> int:
    return shape[2] if len(shape) == 3 else 1


def format_of(path: str) -> Format:
    if suffix_of(path) not in FORMATS:
        raise ValueError(f"cannot write {path!r}: its name must end in one of {' '.join(FORMATS)}")
    return FORMATS[suffix_of(path)]


def require_fit(path: str, shape: tuple[int, ...], dtype: DType) -> None:
    """Refuse an image of which the format would lose bits or channels."""
    form, channels = format_of(path), channel_count(shape)
    if form is NPY:
        return
    if dtype.char in "gG" or (dtype.kind == "b" and channels > 1):
        problem = f"does not hold this kind of {dtype} image; write .npy"
    elif form.dtypes and dtype.name not in form.dtypes:
        convert = "" if dtype.kind == "c" else ", or convert the pixels with --dtype"
        problem = f"holds {' or '.join(form.dtypes)} pixels, not {dtype}; {_ROOMY}{convert}"
    elif channels not in form.channels:
        problem = f"does not hold {_CHANNEL_NAMES[channels]}; write .png"
    elif max(shape[:2]) > form.longest_side:
        problem = f"holds at most {form.longest_side} pixels a side; {_ROOMY}"
    else:
        return
    raise ValueError(f"cannot write {path!r}: {form.name} {problem}")


def write_image(path: str, pixels: Array) -> None:
    form = format_of(path)
    require_fit(path, pixels.shape, pixels.dtype)
    if form is not NPY and pixels.shape[2:] == (1,):
        pixels = pixels[..., 0]
    with atomic_write(path) as file:
        form.write(file, pixels)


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
