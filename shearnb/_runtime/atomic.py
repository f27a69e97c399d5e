"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a temporary file that replaces `path` once the block ends without an error."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    if target.is_dir():
        raise IsADirectoryError(f"cannot write {os.fspath(path)!r}: it is a folder")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {os.fspath(path)!r}: its folder does not exist")
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {os.fspath(path)!r}: it is not an ordinary file")
    temporary = target.with_name(f".shearnb-{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("x+b") as file:
            # Before any content, so that a private file's is never open to others. Windows has only
            # a read-only flag, which would keep the temporary file from being deleted.
            if target.exists() and sys.platform != "win32":
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except PermissionError as error:
        cause = "permission denied"
        if sys.platform == "win32" and os.access(target, os.W_OK):
            cause += "; if it is open in another program, close it there"
        raise PermissionError(f"cannot write {os.fspath(path)!r}: {cause}") from error
    finally:
        temporary.unlink(missing_ok=True)
