"""The commands that work on image files: transform, reconstruct, denoise and show."""

import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _images
from .._runtime import checks
from .._runtime.atomic import atomic_write
from .._runtime.extras import require
from .._runtime.types import Array, DType
from .source import checked_source, planes_and_source, whole_number_type

_IMAGE = "IMAGE", "a PNG, JPEG, GIF, TIFF, BMP, WebP or .npy file"
_FILE = "FILE", "a coefficient file (.npz)"
_NEW_IMAGE = "IMAGE", f"the image to write: {' '.join(_images.FORMATS)}"
_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_PICTURE = "PICTURE", f"the picture to write: {' '.join(_PICTURE_SUFFIXES)}"


class _Trial(Exception):
    """Ends a trial write, so that it leaves nothing behind."""


def register(commands: Any) -> None:
    def add(run: Any, source: tuple[str, str], target: tuple[str, str], text: str) -> Any:
        parser: ArgumentParser = commands.add_parser(
            run.__name__.lstrip("_"), help=text, description=f"{text.capitalize()}."
        )
        parser.add_argument("input", metavar=source[0], help=source[1])
        parser.add_argument("-o", "--output", required=True, metavar=target[0], help=target[1])
        if source is _IMAGE:
            parser.add_argument("--page", type=int, help="which image of a stack, counted from 0")
        if target is _NEW_IMAGE:
            parser.add_argument(
                "--dtype",
                choices=["uint8", "uint16", "float32", "float64"],
                help="store the values, unscaled, as this type (default: that of the original)",
            )
        parser.set_defaults(run=run)
        return parser

    parser = add(_transform, _IMAGE, _FILE, "save the shearlet coefficients of an image")
    parser.add_argument(
        "--oversampling",
        type=int,
        default=2,
        metavar="R",
        help="an even number; the file grows with it (default: 2; the paper uses 8)",
    )
    parser.add_argument(
        "--dilation", type=int, choices=[4, 2], default=4, help="ratio of scales (default: 4)"
    )
    parser.add_argument("--tight", action="store_true", help="use the exact Parseval frame")
    add(_reconstruct, _FILE, _NEW_IMAGE, "turn saved coefficients back into an image")
    parser = add(_denoise, _IMAGE, _NEW_IMAGE, "remove white noise from an image")
    parser.add_argument(
        "--sigma",
        type=float,
        help="the noise's standard deviation, in the units of the pixels (default: estimated)",
    )
    add(_show, _FILE, _PICTURE, "draw saved coefficients and their energy")


def _transform(options: Namespace) -> int:
    from .._transform import ShearletTransform, save_with_source

    _require_writable(options)
    if _images.suffix_of(options.output) in (*_images.FORMATS, *_PICTURE_SUFFIXES, ".bmp", ".webp"):
        raise ValueError(f"cannot write {options.output!r}: coefficients go in an .npz file")
    pixels = _images.read_image(options.input, page=options.page)
    checks.require_finite(pixels, repr(options.input))
    planes, source = planes_and_source(pixels)
    transform = ShearletTransform(
        pixels.shape[:2],
        oversampling=options.oversampling,
        dilation=options.dilation,
        tight=options.tight,
    )
    c = transform.forward(planes)
    save_with_source(options.output, c, source)
    print(f"saved {c.size:,} coefficients in {c.nbytes / 1e6:,.1f} MB")
    return 0


def _reconstruct(options: Namespace) -> int:
    from .._transform import load_with_source
    from .._weights import ConvergenceWarning

    _require_writable(options)
    form = _images.format_of(options.output)
    c, source = load_with_source(options.input)
    dtype, channels = checked_source(c, source, options.input)
    if c.batch_shape and not channels and form is not _images.NPY:
        raise ValueError(f"{options.input!r} holds a batch {c.batch_shape} of images; write .npy")
    if options.dtype:
        if not c.is_real:
            raise ValueError(f"{options.input!r} holds a complex image; leave out --dtype")
        dtype = np.dtype(options.dtype)
    if dtype is not None:
        _images.require_fit(options.output, (*c.transform.shape, channels or 1), dtype)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        values, info = c.transform.inverse(c, return_info=True)
    if dtype is None:
        dtype = whole_number_type(values) if form.dtypes else values.dtype
    _write(options.output, np.moveaxis(values, 0, -1) if channels else values, dtype)
    if not info.converged:
        _warn(f"the inverse stopped short, at a relative residual of {info.residual:.1e}")
    return 0


def _denoise(options: Namespace) -> int:
    from .._restore import denoise_with_sigma

    _require_writable(options)
    form = _images.format_of(options.output)
    pixels = _images.read_image(options.input, page=options.page)
    dtype = np.dtype(options.dtype or pixels.dtype)
    _images.require_fit(options.output, pixels.shape, dtype)
    if form is _images.GIF and _images.channel_count(pixels.shape) > 1:
        raise ValueError(f"cannot write {options.output!r}: GIF has too few colours; write .png")
    values, sigma = denoise_with_sigma(pixels, options.sigma)
    _write(options.output, values, dtype)
    if options.sigma is None:
        print(f"estimated sigma: {sigma:.3g}")
    if _images.channel_count(pixels.shape) in (2, 4):
        print("the last channel counts as alpha, and was left as it is")
    return 0


def _show(options: Namespace) -> int:
    _require_writable(options)
    suffix = _images.suffix_of(options.output)
    if suffix not in _PICTURE_SUFFIXES:
        raise ValueError(
            f"cannot write {options.output!r}: its name must end in one of "
            f"{' '.join(_PICTURE_SUFFIXES)}"
        )
    figure = require("matplotlib.figure", "plot").Figure(figsize=(9, 10), layout="constrained")
    from .. import plot
    from .._transform import Coefficients, buffer_of, load_with_source

    c, source = load_with_source(options.input)
    if checked_source(c, source, options.input)[1] in (2, 4):
        c = Coefficients(c.transform, buffer_of(c)[:-1])  # alpha is no part of the picture
    above, below = figure.subplots(2, height_ratios=(4, 1))
    plot.mosaic(c, ax=above)
    plot.energy(c, ax=below)
    with atomic_write(options.output) as file:
        figure.savefig(file, format=suffix[1:], dpi=150, bbox_inches="tight")
    return 0


def _require_writable(options: Namespace) -> None:
    """Refuse a bad output path before the work, and any name or link that leads to the input."""
    path = options.output
    if not os.path.basename(path):
        raise ValueError(f"cannot write {path!r}: give the name of a file, not of a folder")
    target = os.path.realpath(path)  # what atomic_write replaces
    if os.path.exists(target) and os.path.samefile(options.input, target):
        raise ValueError(f"cannot write {path!r}: it is the input; choose another name")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise PermissionError(f"cannot write {path!r}: permission denied")
    with suppress(_Trial), atomic_write(path):
        raise _Trial


def _write(path: str, values: Array, dtype: DType) -> None:
    pixels, clipped = _images.convert(values, dtype)
    _images.write_image(path, pixels)
    if clipped:
        _warn(
            f"{clipped:,} of {values.size:,} values were clipped to the range of {dtype} (they run "
            f"from {values.min():.6g} to {values.max():.6g}); --dtype float32 keeps them"
        )
    elif dtype.kind == "u" and pixels.max() <= 1 and np.abs(values - pixels).max() > 0.01:
        _warn("values are not scaled, and these were all rounded to 0 or 1")
    if _images.format_of(path) is _images.JPEG:
        _warn("JPEG changes pixel values; .png and .tif keep them")


def _warn(message: str) -> None:
    print(f"shearnb: warning: {message}", file=sys.stderr)
