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

from .._images import Picture
from .._images.calibration import is_calibrated
from .._images.writing import FORMATS, JPEG, convert, format_of, write_picture
from .._runtime.atomic import atomic_write
from .._runtime.checks import quiet_arithmetic
from .._runtime.types import Array, DType

IMAGE = "IMAGE", "a PNG, JPEG, GIF, TIFF, BMP, WebP or .npy file"
NEW_IMAGE = "IMAGE", f"the image to write: {' '.join(FORMATS)}"

# Of the energy that denoising removed. About a tenth of it remains as error, so rounding that adds
# a twentieth costs nearly 2 dB.
_MOST_ROUNDING = 1 / 20
_MOST_DRIFT = 0.01  # of the sum of all values
# Denoised photographs overshoot black or white by up to 2% of their range, at a few pixels.
# Clipping is reported if it moves values further, or moves more of them.
_TINY_OVERSHOOT, _FEW_VALUES = 0.02, 0.01


class _AbandonedWrite(Exception):
    """Ends a trial write, so that it leaves nothing behind."""


def add_command(
    commands: Any, run: Any, source: tuple[str, str], target: tuple[str, str], text: str
) -> ArgumentParser:
    """Add the command that `run` is named for. `source` and `target` are a name and its help."""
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
    with suppress(_AbandonedWrite), atomic_write(path):
        raise _AbandonedWrite


class Output:
    """The image file to write. It converts values to its type, and then warns of what was lost."""

    def __init__(self, path: str, dtype: DType) -> None:
        self.path, self.dtype = path, dtype
        self.clipped, self.overshoot = 0, 0.0  # how many values, and the furthest that one moved
        self.low, self.high = math.inf, -math.inf  # of the pieces that were clipped
        self.has_lost_fractions = False
        self.removed_energy = self.rounding_energy = 0.0
        self.total = self.drift = 0.0  # the sum of the magnitudes, and of the rounding errors

    def weigh_rounding(self, before: Array, after: Array, missing: Array | None) -> None:
        """Add up what the denoising removed, and what rounding its result will put back."""
        if self.dtype.kind not in "iu":
            return
        for index in range(len(after)):  # a slice at a time, to need no copy of the whole
            known = ... if missing is None else ~missing[index]
            values = after[index][known].astype(np.float64).ravel()
            removed, rounding = before[index][known].ravel() - values, np.rint(values) - values
            self.removed_energy += removed @ removed
            self.rounding_energy += rounding @ rounding
            self.total += np.abs(values).sum()
            self.drift += rounding.sum()

    @quiet_arithmetic
    def converted(self, values: Array) -> Array:
        if self.dtype.kind in "biu" and np.isnan(values).any():
            raise ValueError(f"{self.dtype} cannot hold the masked NaN; use --dtype float32")
        pixels, clipped = convert(values, self.dtype)
        if clipped:
            self.clipped += clipped
            self.overshoot = max(self.overshoot, float(np.nanmax(np.abs(values - pixels))))
            self.low = min(self.low, float(np.nanmin(values)))
            self.high = max(self.high, float(np.nanmax(values)))
        elif self.dtype.kind == "u" and pixels.max() <= 1:  # as of an image scaled to [0, 1]
            self.has_lost_fractions |= bool(np.abs(values - pixels).max() > 0.01)
        return pixels

    def write(self, picture: Picture) -> None:
        lost = write_picture(self.path, picture)
        self._warn_of_conversion(picture.pixels)
        if self.dtype.kind == "f" and is_calibrated(picture.metadata.display):
            print(f"the {self.dtype} values are the calibrated ones, as ImageJ reads them")
        if format_of(self.path) is JPEG:
            warn("JPEG changes pixel values; .png and .tif keep them")
        if lost:
            warn(f"{self.path!r} cannot hold the {', the '.join(lost)} of the original")

    def _warn_of_conversion(self, pixels: Array) -> None:
        span = self.high - self.low
        is_tiny = math.isfinite(span) and self.overshoot <= _TINY_OVERSHOOT * span
        if self.clipped > (_FEW_VALUES * pixels.size if is_tiny else 0):
            fits_single = max(-self.low, self.high) <= float(np.finfo(np.float32).max)
            warn(
                f"{self.clipped:,} of {pixels.size:,} values were clipped to the range of "
                f"{self.dtype} (they run from {self.low:.6g} to {self.high:.6g}); "
                f"--dtype {'float32' if fits_single else 'float64'} keeps them"
            )
        elif self.has_lost_fractions and pixels.max() <= 1:
            warn("values are not scaled, and these were all rounded to 0 or 1")
        has_drifted = abs(self.drift) > _MOST_DRIFT * self.total
        if has_drifted or self.rounding_energy > _MOST_ROUNDING * self.removed_energy:
            moved = f", and moves the mean by {self.drift / self.total:+.0%}" if has_drifted else ""
            warn(
                f"rounding to {self.dtype} undoes much of the denoising{moved}; "
                "--dtype float32 keeps it"
            )


def warn(message: str) -> None:
    print(f"shearnb: warning: {message}", file=sys.stderr)
