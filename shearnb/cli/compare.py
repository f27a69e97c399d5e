"""The command that scores this transform against the other libraries that are installed."""

import os
import platform
import re
import sys
from argparse import Namespace
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from .._atomic import atomic_write

_START, _END = "<!-- scorecard -->", "<!-- end -->"
_PACKAGES = ("numpy", "pyShearLab-MIND", "curvelets", "PyWavelets")


def register(commands: Any) -> None:
    text = "score this transform against pyShearLab, curvelets and PyWavelets"
    parser = commands.add_parser(
        "compare",
        help=text,
        description=f"S{text[1:]}, where they are installed. It takes about a minute.",
    )
    parser.add_argument(
        "--size",
        type=int,
        choices=[64, 128, 256],
        default=256,
        help="the side of the images (default: 256)",
    )
    parser.add_argument("--untimed", action="store_true", help="leave out the speed, [D6]")
    parser.add_argument("--markdown", action="store_true", help="print Markdown, not plain text")
    parser.add_argument(
        "--update",
        metavar="PAGE",
        help=f"also put the scorecard into this Markdown file, between {_START} and {_END}",
    )
    parser.set_defaults(run=_compare)


def _compare(options: Namespace) -> int:
    from ..measures import scorecard

    if options.update is not None:
        _around_scorecard(options.update)  # refuse a bad page before the work
    if sys.stderr.isatty():
        print("measuring; at the default size this takes about a minute", file=sys.stderr)
    card = scorecard(size=options.size, timed=not options.untimed)
    footer = _provenance(timed=not options.untimed)
    markdown = f"{card.markdown()}\n{footer}"
    # A console or a pipe may lack characters such as ½, and the work must not be lost over that.
    encoding = sys.stdout.encoding or "utf-8"
    shown = markdown if options.markdown else f"{card}\n\n{footer}"
    print(shown.encode(encoding, "replace").decode(encoding))
    if options.update is not None:
        before, after = _around_scorecard(options.update)
        with atomic_write(options.update) as file:
            file.write(before + f"{_START}\n{markdown}\n{_END}".encode() + after)
    return 0


def _around_scorecard(path: str) -> tuple[bytes, bytes]:
    """What stands before and after the marked part of a page."""
    page = Path(path)
    if not page.is_file():
        raise FileNotFoundError(f"cannot update {path!r}: there is no such file")
    if not (os.access(page, os.W_OK) and os.access(page.resolve().parent, os.W_OK)):
        raise PermissionError(f"cannot update {path!r}: permission denied")
    marked = rf"^{_START}\r?$.*?^{_END}(?=\r?$)".encode()
    parts = re.split(marked, page.read_bytes(), flags=re.DOTALL | re.MULTILINE)
    if len(parts) != 2:
        raise ValueError(
            f"cannot update {path!r}: it must have one line {_START}, and below it a line {_END}"
        )
    return parts[0], parts[1]


def _provenance(*, timed: bool) -> str:
    found = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found.append(f"{package} {version(package)}")
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return f"With {', '.join(found)}." + f"\nTimed on one thread of {processor}." * timed
