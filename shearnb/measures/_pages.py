"""Putting measured figures into a Markdown page, between <!-- name --> and <!-- end -->."""

import os
import platform
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib import metadata
from itertools import chain
from pathlib import Path

from .._runtime.atomic import atomic_write


def table_lines(header: Sequence[str], rows: Iterable[Iterable[str]]) -> Iterator[str]:
    """A table of cells that are already Markdown, each line as soon as its row is there."""
    return (f"| {' | '.join(row)} |" for row in chain([header, ["---"] * len(header)], rows))


def around_section(path: str | Path, name: str) -> tuple[bytes, bytes]:
    """What stands before and after the marked part of a page."""
    page, failure = Path(path), f"cannot update {str(path)!r}"
    if not page.is_file():
        raise FileNotFoundError(f"{failure}: there is no such file")
    if not (os.access(page, os.W_OK) and os.access(page.resolve().parent, os.W_OK)):
        raise PermissionError(f"{failure}: permission denied")
    # No other mark may lie within: if the end were missing, the next section would be deleted.
    marked = rf"^<!-- {name} -->\r?$(?:(?!^<!-- [\w-]+ -->).)*^<!-- end -->(?=\r?$)".encode()
    parts = re.split(marked, page.read_bytes(), flags=re.DOTALL | re.MULTILINE)
    if len(parts) != 2:
        raise ValueError(
            f"{failure}: it must have one line <!-- {name} -->, and below it a line <!-- end -->"
        )
    return parts[0], parts[1]


def rewrite_section(path: str | Path, name: str, text: str) -> None:
    before, after = around_section(path, name)
    with atomic_write(path) as file:
        file.write(before + f"<!-- {name} -->\n{text}\n<!-- end -->".encode() + after)


def processor_name() -> str:
    """What to credit a timing to."""
    with suppress(OSError, IndexError):
        return re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return platform.processor() or platform.machine()


def versions(packages: Iterable[str]) -> str:
    """What to credit a result to: Python, and those of the packages that are installed."""
    found = [f"Python {platform.python_version()}"]
    for package in packages:
        with suppress(metadata.PackageNotFoundError):
            found.append(f"{package} {metadata.version(package)}")
    return ", ".join(found)
