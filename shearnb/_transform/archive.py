"""The file format of saved coefficients, which docs/file-format.md specifies.

A damaged file must not cause a huge allocation. So before any array is read, its shape is checked
against its entry's length, the settings and the memory, and a stored or deflated entry's length
against the file's.
"""

import io
import json
import math
import os
import warnings
import zipfile
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.lib import format as npy

from .._runtime.atomic import atomic_write
from .._runtime.memory.limit import memory_limit, require_memory
from .._runtime.types import DOUBLE, Array, DType
from .._weights import checked_array, unfold
from .settings import OPTIONS, Settings

FORMAT = "shearnb-coefficients"
VERSION = 1

_LONGEST_HEADER = 2**20  # bytes; ours take a few thousand
_LONGEST_ARRAY_HEADER = 1024  # enough for any array of numbers
_MOST_EXPANSION = {zipfile.ZIP_STORED: 1, zipfile.ZIP_DEFLATED: 1032}  # deflate's best ratio
# Names that promise a format which other programs would then fail to read.
_OTHER_FORMATS = {
    *(".mat", ".npy", ".h5", ".hdf5", ".nc", ".pkl", ".pickle", ".pt", ".csv", ".txt", ".json"),
    *(".fits", ".nii", ".tif", ".tiff", ".png", ".jpg", ".jpeg"),
}
_FOREIGN = "is not a shearnb coefficient file, as c.save and shearnb transform write"


class _Unreadable(Exception):
    """Says what is the matter with a file that is not damaged."""


def write(
    path: str | os.PathLike[str],
    settings: Settings,
    data: Array,
    source: dict[str, Any] | None = None,
) -> None:
    if callable(settings.nu):
        raise ValueError(
            "a coefficient file cannot hold a ramp of your own (nu is a function), and would load "
            "with another; pickle the coefficients instead, which keeps the ramp's values"
        )
    if (suffix := os.path.splitext(path)[1].lower()) in _OTHER_FORMATS:
        warnings.warn(
            f"{os.fspath(path)!r} will be a NumPy .npz archive, not a {suffix} file; shearnb.load "
            "reads it. Name it .npz, or see docs/file-format.md for a recipe for MATLAB",
            stacklevel=3,
        )
    options, arrays = settings.as_dict(), {"data": data, "weights": settings.compact_weights}
    if isinstance(settings.weights, np.ndarray):
        options["weights"] = "array"
    header = {"format": FORMAT, "version": VERSION, "transform": options, "source": source or {}}
    with atomic_write(path) as file:
        np.savez(file, header=np.array(json.dumps(header)), **arrays)  # type: ignore[arg-type]


def read(path: str | os.PathLike[str]) -> tuple[Settings, Array, dict[str, Any]]:
    """The settings, the coefficients, and what the command line knows of the image file."""
    name = repr(os.fspath(path))
    memory_limit()  # raises for a bad setting, which below would be blamed on the file
    with open(path, "rb") as file:
        try:
            if not b"PK".startswith(file.read(2)):  # a file shorter than that is cut off
                raise _Unreadable(_FOREIGN)
            size = file.seek(0, os.SEEK_END)
            with zipfile.ZipFile(file) as archive:
                _check_members(archive, size)
                header = _header(archive)
                return *_contents(archive, header["transform"], name), dict(header["source"])
        except _Unreadable as problem:
            raise ValueError(f"{name} {problem}") from None
        except MemoryError:
            raise
        except Exception as e:  # zipfile, its decompressors and the parsers raise a dozen kinds
            raise ValueError(f"{name} is cut off or damaged ({e}); copy or save it again") from e


def _check_members(archive: zipfile.ZipFile, file_size: int) -> None:
    if "header.npy" not in archive.namelist():
        raise _Unreadable(_FOREIGN)
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise _Unreadable("is encrypted; unpack it, and pack it again without a password")
        expansion = _MOST_EXPANSION.get(member.compress_type)
        if expansion and member.file_size > expansion * min(member.compress_size, file_size):
            raise ValueError(f"{member.filename} claims more bytes than the file can hold")


def _header(archive: zipfile.ZipFile) -> dict[str, Any]:
    if archive.getinfo("header.npy").file_size > _LONGEST_HEADER:
        raise _Unreadable(_FOREIGN)
    shape, dtype = _layout(archive, "header")
    header = None
    if shape == () and dtype.kind == "U":
        text = str(_array(archive, "header"))
        with suppress(ValueError, RecursionError):
            header = json.loads(text)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise _Unreadable(_FOREIGN)
    if header["version"] > VERSION:
        raise _Unreadable(
            f"has format version {header['version']}, newer than the version {VERSION} that this "
            "shearnb reads; upgrade shearnb"
        )
    return header


def _contents(archive: zipfile.ZipFile, stated: Any, name: str) -> tuple[Settings, Array]:
    options = {option: stated[option] for option in OPTIONS}
    own_weights = options["weights"] == "array"
    settings = Settings(**{**options, "weights": None} if own_weights else options)
    grid = settings.grid
    shape, dtype = _layout(archive, "weights")
    if shape not in (grid.shape, (grid.k_max + 1, grid.n // 2 + 1)) or dtype.kind not in "biuf":
        raise ValueError(f"its weights, {dtype} of shape {shape}, do not fit its settings")
    shape, dtype = _layout(archive, "data")
    lengths = [(settings.tiling.stored_size(real=real),) for real in (True, False)]
    if shape[-1:] not in lengths or dtype.kind not in "biufc":
        raise ValueError(f"its data, {dtype} of shape {shape}, does not fit its settings")
    weights_bytes = 3 * DOUBLE.itemsize * math.prod(grid.shape)  # read, unfolded and checked
    nbytes = math.prod(shape) * dtype.itemsize + weights_bytes
    require_memory(nbytes, f"loading {name}", "Load it on a machine with more")

    data = _array(archive, "data")
    values = np.asarray(_array(archive, "weights"), float)
    if own_weights:
        options["weights"] = unfold(values)
    else:
        checked_array(unfold(values), grid)  # `Settings` checks only a user's own
    settings = Settings(**options, stored_weights=values)
    return settings, np.ascontiguousarray(data, dtype.newbyteorder("="))


def _layout(archive: zipfile.ZipFile, entry: str) -> tuple[tuple[int, ...], DType]:
    """The shape and type that an array claims, if its entry has just the bytes for them."""
    with archive.open(f"{entry}.npy") as member:
        start = io.BytesIO(member.read(_LONGEST_ARRAY_HEADER))
    short = npy.read_magic(start) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if short else npy.read_array_header_2_0)(start)
    held = archive.getinfo(f"{entry}.npy").file_size - start.tell()
    if math.prod(shape) * dtype.itemsize != held and not dtype.hasobject:
        raise ValueError(f"its {entry} claims to be {dtype} of shape {shape}, in {held:,} bytes")
    return shape, dtype


def _array(archive: zipfile.ZipFile, entry: str) -> Array:
    with archive.open(f"{entry}.npy") as member:
        return npy.read_array(member, allow_pickle=False)
