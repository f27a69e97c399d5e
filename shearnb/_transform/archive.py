"""The file format of saved coefficients, which docs/file-format.md specifies."""

import json
import os
import zipfile
import zlib
from typing import Any, NamedTuple

import numpy as np

from .._runtime.atomic import atomic_write
from .._runtime.memory import require_memory
from .._runtime.types import Array
from .._weights import unfold
from .settings import Settings

FORMAT = "shearnb-coefficients"
VERSION = 1


class Contents(NamedTuple):
    settings: Settings
    data: Array
    source: dict[str, Any]  # what the command line knows of the image file


def write(
    path: str | os.PathLike[str],
    settings: Settings,
    data: Array,
    source: dict[str, Any] | None = None,
) -> None:
    options, arrays = settings.as_dict(), {"data": data, "weights": settings.compact_weights}
    if isinstance(settings.weights, np.ndarray):
        options["weights"] = "array"
    header = {"format": FORMAT, "version": VERSION, "transform": options, "source": source or {}}
    with atomic_write(path) as file:
        np.savez(file, header=np.array(json.dumps(header)), **arrays)  # type: ignore[arg-type]


def read(path: str | os.PathLike[str]) -> Contents:
    name = repr(os.fspath(path))
    foreign = f"{name} is not a shearnb coefficient file, as c.save and shearnb transform write"
    with open(path, "rb") as file:
        start = file.read(2)
        if start != b"PK"[: len(start)]:
            raise ValueError(foreign)
        file.seek(0)
        try:
            with np.load(file, allow_pickle=False) as archive:
                header = _header(archive)
                if header is None:
                    problem = foreign
                elif header["version"] > VERSION:
                    problem = (
                        f"{name} has format version {header['version']}, newer than the version "
                        f"{VERSION} that this shearnb reads; upgrade shearnb"
                    )
                else:
                    return _contents(archive, header, name)
        except MemoryError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as e:
            raise ValueError(f"{name} is cut off or damaged ({e}); copy or save it again") from e
    raise ValueError(problem)


def _header(archive: Any) -> dict[str, Any] | None:
    try:
        header = json.loads(str(archive["header"]))
    except (KeyError, ValueError):
        return None
    return header if isinstance(header, dict) and header.get("format") == FORMAT else None


def _contents(archive: Any, header: dict[str, Any], name: str) -> Contents:
    require_memory(sum(member.file_size for member in archive.zip.infolist()), f"loading {name}")
    options = dict(header["transform"])
    values = np.asarray(archive["weights"], float)
    # Checking them as a user's array vouches for their shape and sign, whatever their design.
    settings = Settings.checked(**{**options, "weights": unfold(values)})
    if options["weights"] != "array":
        settings = Settings.checked(**options)
    settings.adopt_weights(values)
    return Contents(settings, archive["data"], dict(header["source"]))
