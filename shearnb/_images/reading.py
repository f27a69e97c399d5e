"""Reading an image file, whose format is told from its first bytes and not from its name."""

import logging
import os
import re
import stat
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, cast

import numpy as np

from .._runtime import checks
from .._runtime.memory.limit import TooLargeError, memory_limit
from .._runtime.public import public
from .._runtime.types import Array
from .decoding import UnsupportedError, chosen_page, require_room
from .picture import Picture
from .raster import read_raster
from .tiff import read_tiff

_SIGNATURES = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM....\0\0\0\0",
    "WebP": rb"RIFF....WEBP",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    ".npy": rb"\x93NUMPY",
}
_IGNORE_PILLOW = "ignore", None, Warning, re.compile(r"PIL\."), 0


@public
def read_image(path: str | os.PathLike[str], *, page: int | None = None) -> Array:
    """The pixels of a PNG, JPEG, GIF, TIFF, BMP, WebP or .npy file, upright and in its own type.

    All but .npy need the `images` extra. Indexed colours are looked up. Other values are the
    stored ones: not scaled to [0, 1], inverted, calibrated or put through a colour table.

    Parameters
    ----------
    page : int, optional
        Which image to read, counted from 0, of a stack or an animation.

    Returns
    -------
    array, shape (height, width) or (height, width, channels)
        The channels are grey and alpha, RGB, or RGB and alpha. A TIFF may have any others.
    """
    return np.ascontiguousarray(read_picture(path, page).ordered("YXCS").pixels)


def read_picture(
    path: str | os.PathLike[str], page: int | None = None, *, whole: bool = False
) -> Picture:
    """An image with its metadata. With `whole` and no page, all of a TIFF or .npy stack."""
    name = repr(os.fspath(path))
    page = None if page is None else checks.integer(page, "page", minimum=0)
    whole = whole and page is None
    if not stat.S_ISREG(os.stat(path).st_mode):
        raise OSError(f"cannot read {name}: it is a folder, pipe or device, and not a file")
    memory_limit()  # raises for a bad setting, which below would be blamed on the file
    with open(path, "rb") as file:
        start = file.read(16)
        try:
            kind = _identify(start)
            file.seek(0)
            with _quietly():
                if kind == "TIFF":
                    pixels, axes, metadata = read_tiff(file, page, whole)
                elif kind == ".npy":
                    pixels, axes, metadata = _read_npy(file, page, whole)
                else:
                    pixels, axes, metadata = read_raster(file.read(), kind, page)
        except TooLargeError as error:
            raise TooLargeError(f"{name} {error}") from None
        except UnsupportedError as error:
            raise ValueError(f"{name} {error}") from None
        except (ImportError, MemoryError):
            raise
        except Exception as error:  # decoders raise every kind of error for bad data
            raise ValueError(
                f"{name} starts as a {kind} file but is cut off or damaged ({error}); "
                "copy or save it again"
            ) from error
    if metadata.caveat:
        warnings.warn(f"{name} {metadata.caveat}", RuntimeWarning, stacklevel=3)
    return Picture(np.require(pixels, pixels.dtype.newbyteorder("="), ["C", "W"]), axes, metadata)


def _identify(start: bytes) -> str:
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return kind
    if not start:
        raise UnsupportedError("is empty; copy or save it again")
    if start.startswith(b"PK"):
        raise UnsupportedError(
            "is a zip or .npz archive, not an image; saved coefficients are read by "
            "'shearnb reconstruct' or shearnb.load"
        )
    kinds = ", ".join(_SIGNATURES)
    raise UnsupportedError(f"is in none of the formats {kinds}; convert it to one of them")


def _read_npy(file: BinaryIO, page: int | None, whole: bool) -> Picture:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "biufc":
        held = "pickled objects, which are unsafe to load" if dtype.hasobject else f"{dtype} values"
        raise UnsupportedError(f"holds {held}; save a plain array of numbers")
    plane = "YXS" if len(shape) > 2 and shape[-1] <= 4 else "YX"
    axes = plane.rjust(len(shape), "Q")
    if len(shape) < 2 or 0 in shape or (axes.count("Q") > 1 and not whole):
        raise UnsupportedError(
            f"holds an array of shape {shape}; an image is (height, width) or (height, width, "
            "1 to 4 channels), with at least one pixel"
        )
    is_page = "Q" in axes and not whole
    index = chosen_page(shape[0] if is_page else 1, page)
    require_room(shape[1:] if is_page else shape, dtype.itemsize)
    stored = np.load(file.name, mmap_mode="r")  # mapped, so that a large stack is not read whole
    return Picture(np.array(stored[index]), plane) if is_page else Picture(np.array(stored), axes)


@contextmanager
def _quietly() -> Iterator[None]:
    """Drop what the decoders log or warn of odd metadata, in this thread."""
    thread = threading.get_ident()

    def let_through(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    loggers = [logging.getLogger(name) for name in ("tifffile", "imagecodecs")]
    for logger in loggers:
        logger.addFilter(let_through)
    # Not catch_warnings: overlapping threads would put back each other's lists of filters.
    filters = cast(list[Any], warnings.filters)
    filters.insert(0, _IGNORE_PILLOW)
    try:
        yield
    finally:
        with suppress(ValueError):  # the program may have reset its filters meanwhile
            filters.remove(_IGNORE_PILLOW)
        for logger in loggers:
            logger.removeFilter(let_through)
