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


def _source_digest() -> str:
    """A hash of every source in `_kernels`, since a kernel holds the code of all that it calls."""
    kernels = resources.files(__name__.rsplit(".", 2)[0])
    return hashlib.sha256(b"".join(_sources(kernels))).hexdigest()


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith((".py", ".pyc")):
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)


SOURCE_DIGEST = _source_digest()


def _known_folders(function: Callable[..., object], file: str) -> list[Path]:
    """The folders that Numba tries: NUMBA_CACHE_DIR, beside the source, and the user's cache."""
    provided, *others = caching.CompileResultCacheImpl._locator_classes[:3]
    locators = [provided, *others] if numba.config.CACHE_DIR else others
    return [Path(locator(function, file).get_cache_path()) for locator in locators]


class DiskCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel, in the folder that Numba chooses. No fault in it stops a program.

    Numba chooses the first folder that is writable. Those before it are read too.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._label, file = function.__name__, function.__code__.co_filename
        linecache.checkcache(file)
        # The text shows an edit. The file's time may not: building a container image resets it.
        self._source = linecache.getlines(file, function.__globals__)
        self._folder: Path | None = None
        with suppress(RuntimeError, ValueError, OSError):  # no folder is writable
            self._format = caching.CompileResultCacheImpl(function)
            self._folder = Path(self._format.locator.get_cache_path())
        known = _known_folders(function, file) if os.path.exists(file) else []
        self._readable = known[: known.index(self._folder)] if self._folder in known else known
        self._readable += [self._folder] if self._folder else []

    @property
    def cache_path(self) -> str | None:
        return None if self._folder is None else str(self._folder)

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
        if self._folder is None or not self._format.check_cachable(compiled):
            return
        payload = serialize.dumps(self._format.reduce(compiled))
        temporary = self._folder / f"{secrets.token_hex(8)}.tmp"
        with suppress(OSError):  # such as a full disk: the next process compiles again
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                temporary.write_bytes(hashlib.sha256(payload).digest() + payload)
                temporary.replace(self._folder / self._file_name(signature, compiled.codegen))
            finally:
                temporary.unlink(missing_ok=True)
