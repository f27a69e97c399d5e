"""Compiled kernels on disk: one file for each variant, named by a hash of what shaped it.

Numba's own cache numbers its files and lists them in an index. Processes that compile at the same
time can take the same number, and later load code for another processor or precision.
"""

import hashlib
import linecache
import logging
import os
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import resources
from importlib.resources.abc import Traversable
from itertools import takewhile
from pathlib import Path

import llvmlite
import numba
from numba.core import caching, serialize
from numba.core.base import BaseContext
from numba.core.codegen import Codegen
from numba.core.compiler import CompileResult

from .processor import REGISTER_BYTES
from .versions import disk_cache_optional

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_log = logging.getLogger("shearnb.compiling")


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith((".py", ".pyc")) and entry.is_file():  # an editor's lock is none
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)


_KERNELS = resources.files(__name__.rsplit(".", 2)[0])  # the package `_kernels`
# A kernel holds the code of all that it calls, so an edit of any of these sources outdates it.
SOURCE_DIGEST = hashlib.sha256(b"".join(_sources(_KERNELS))).hexdigest()


def _usual_folders(function: Callable[..., object], file: str) -> list[Path]:
    """As Numba tries them: NUMBA_CACHE_DIR if it is set, `__pycache__`, then the user's cache."""
    from_variable, in_package, of_user = caching.CompileResultCacheImpl._locator_classes[:3]
    locators = [from_variable] if numba.config.CACHE_DIR else []
    locators += [in_package, of_user]
    return [Path(locator(function, file).get_cache_path()) for locator in locators]


class DiskCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel. No fault in it stops a program.

    It writes to the folder that Numba chooses: the first of the usual ones that is writable, or
    one of Numba's own for a notebook or a zip file. It also reads the folders that were passed
    over as read-only, since they may have been filled before, as in a container image.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._label, file = function.__name__, function.__code__.co_filename
        linecache.checkcache(file)
        # For a kernel outside SOURCE_DIGEST. Its file's time would not do, as containers reset it.
        self._source = linecache.getlines(file, function.__globals__)
        self._writable: Path | None = None
        with suppress(RuntimeError, ValueError, OSError):  # no folder is writable
            self._format = caching.CompileResultCacheImpl(function)
            self._writable = Path(self._format.locator.get_cache_path())
        usual = _usual_folders(function, file) if os.path.exists(file) else []
        read_only = list(takewhile(lambda folder: folder != self._writable, usual))
        self._readable = [*read_only, self._writable] if self._writable else read_only

    @property
    def cache_path(self) -> str | None:
        return None if self._writable is None else str(self._writable)

    def _file_name(self, signature: object, codegen: Codegen) -> str:
        source = SOURCE_DIGEST, self._source, self._name
        processor = codegen.magic_tuple(), REGISTER_BYTES  # platform, model and features
        compiler = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        switches = getattr(sys, "abiflags", ""), numba.config.OPT, numba.config.BOUNDSCHECK
        variant = repr((source, str(signature), processor, compiler, switches))
        return f"{self._label}-{hashlib.sha256(variant.encode()).hexdigest()[:32]}.nbc"

    @disk_cache_optional()
    def load_overload(self, signature: object, context: BaseContext) -> CompileResult | None:
        """The compiled kernel, or None, upon which Numba compiles it."""
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in self._readable:
            with suppress(OSError):
                content = (folder / name).read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(payload).digest():
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        _log.info("compiling %s", self._name)
        return None

    @disk_cache_optional()
    def save_overload(self, signature: object, compiled: CompileResult) -> None:
        if self._writable is None or not self._format.check_cachable(compiled):
            return
        payload = serialize.dumps(self._format.reduce(compiled))
        temporary = self._writable / f"{secrets.token_hex(8)}.tmp"
        with suppress(OSError):  # such as a full disk: the next process compiles again
            try:
                self._writable.mkdir(parents=True, exist_ok=True)
                temporary.write_bytes(hashlib.sha256(payload).digest() + payload)
                temporary.replace(self._writable / self._file_name(signature, compiled.codegen))
            finally:
                temporary.unlink(missing_ok=True)
