"""What the commands that read one file and write another have in common."""

import math
import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._images import FORMATS, JPEG, Picture, convert, format_of, is_calibrated, write_picture
from .._runtime.atomic import atomic_write
from .._runtime.types import Array, DType

IMAGE = "IMAGE", "a PNG, JPEG, GIF, TIFF, BMP, WebP or .npy file"
NEW_IMAGE = "IMAGE", f"the image to write: {' '.join(FORMATS)}"

# Denoising leaves about a tenth of the noise's energy, so a fortieth more costs a decibel.
_MOST_ROUNDING = 1 / 20
_MOST_DRIFT = 0.01  # of the sum of all values


class _Trial(Exception):
    """Ends a trial write, so that it leaves nothing behind."""


def add_command(
    commands: Any, run: Any, source: tuple[str, str], target: tuple[str, str], text: str
) -> ArgumentParser:
    parser: ArgumentParser = commands.add_parser(
        run.__name__.lstrip("_"), help=text, description=f"{text.capitalize()}."
    )
    parser.add_argument("input", metavar=source[0], help=source[1])
    parser.add_argument("-o", "--output", required=True, metavar=target[0], help=target[1])
    if source is IMAGE:
        parser.add_argument("--page", type=int, help="which image of a stack, counted from 0")
    if target is NEW_IMAGE:
        parser.add_argument(
            "--dtype",
            choices=["uint8", "uint16", "float32", "float64"],
            help="store the values, unscaled, as this type (default: that of the original)",
        )
    parser.set_defaults(run=partial(_run_and_warn, run))
    return parser


def _run_and_warn(run: Callable[[Namespace], None], options: Namespace) -> int:
    """Run a command, and then print each of the library's warnings once, as one line."""
    _require_writable(options)
    with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as caught:
        run(options)
    for message in dict.fromkeys(str(each.message) for each in caught or ()):
        warn(message)
    return 0


def _require_writable(options: Namespace) -> None:
    """Refuse a bad output path before the work, and any name or link that leads to an input."""
    path = options.output
    if not os.path.basename(path):
        raise ValueError(f"cannot write {path!r}: give the name of a file, not of a folder")
    target = os.path.realpath(path)  # what atomic_write replaces
    for role in ("input", "mask"):
        source = getattr(options, role, None)
        if source is not None and os.path.exists(target) and os.path.samefile(source, target):
            raise ValueError(f"cannot write {path!r}: it is the {role}; choose another name")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise PermissionError(f"cannot write {path!r}: permission denied")
    with suppress(_Trial), atomic_write(path):
        raise _Trial


class Output:
    """An image file to be. It converts values to its type, and then warns of what was lost."""

    def __init__(self, path: str, dtype: DType) -> None:
        self.path, self.dtype = path, dtype
        self.clipped, self.low, self.high, self.is_flattened = 0, math.inf, -math.inf, False
        # Of the squares of what was taken out and of the rounding; of the values and the rounding.
        self.sums = np.zeros(4)

    def weigh_rounding(self, before: Array, after: Array, missing: Array | None) -> None:
        """Set what rounding will do to denoised values against what the denoising did."""
        if self.dtype.kind not in "iu":
            return
        for index in range(len(after)):  # a slice at a time, to need no copy of the whole
            known = ... if missing is None else ~missing[index]
            values = after[index][known].astype(np.float64).ravel()
            taken, rounding = before[index][known].ravel() - values, np.rint(values) - values
            self.sums += taken @ taken, rounding @ rounding, np.abs(values).sum(), rounding.sum()

    def converted(self, values: Array) -> Array:
        if self.dtype.kind in "biu" and np.isnan(values).any():
            raise ValueError(f"{self.dtype} cannot hold the masked NaN; use --dtype float32")
        pixels, clipped = convert(values, self.dtype)
        if clipped:
            self.clipped += clipped
            self.low = min(self.low, float(np.nanmin(values)))
            self.high = max(self.high, float(np.nanmax(values)))
        elif self.dtype.kind == "u" and pixels.max() <= 1:
            self.is_flattened |= bool(np.abs(values - pixels).max() > 0.01)
        return pixels

    def write(self, picture: Picture) -> None:
        lost = write_picture(self.path, picture)
        if self.clipped:
            warn(
                f"{self.clipped:,} of {picture.pixels.size:,} values were clipped to the range of "
                f"{self.dtype} (they run from {self.low:.6g} to {self.high:.6g}); "
                "--dtype float32 keeps them"
            )
        elif self.is_flattened and picture.pixels.max() <= 1:
            warn("values are not scaled, and these were all rounded to 0 or 1")
        taken, rounding, total, drift = self.sums
        if rounding > _MOST_ROUNDING * taken or abs(drift) > _MOST_DRIFT * total:
            moved = f", and moves the mean by {drift / total:+.0%}"
            warn(
                f"rounding to {self.dtype} undoes much of the denoising"
                f"{moved * bool(abs(drift) > _MOST_DRIFT * total)}; --dtype float32 keeps it"
            )
        if self.dtype.kind == "f" and is_calibrated(picture.metadata.display):
            print(f"the {self.dtype} values are the calibrated ones, as ImageJ reads them")
        if format_of(self.path) is JPEG:
            warn("JPEG changes pixel values; .png and .tif keep them")
        if lost:
            warn(f"{self.path!r} cannot hold the {', the '.join(lost)} of the original")


def warn(message: str) -> None:
    print(f"shearnb: warning: {message}", file=sys.stderr)
