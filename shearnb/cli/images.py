"""The commands between images and coefficient files: transform, reconstruct and show."""

import warnings
from argparse import Namespace
from typing import Any

import numpy as np

from .._images import read_picture
from .._images.writing import FORMATS, NPY, format_of, require_fit, suffix_of
from .._runtime import checks
from .._runtime.atomic import atomic_write
from .._runtime.extras import require
from .._runtime.memory.limit import in_units
from .files import IMAGE, NEW_IMAGE, Output, add_command, warn
from .source import blank_original, planes_and_source, whole_number_type

_FILE = "FILE", "a coefficient file (.npz)"
_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")
_PICTURE = "PICTURE", f"the picture to write: {' '.join(_PICTURE_SUFFIXES)}"


def register(commands: Any) -> None:
    text = "save the shearlet coefficients of an image"
    parser = add_command(commands, _transform, IMAGE, _FILE, text)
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
    text = "turn saved coefficients back into an image"
    add_command(commands, _reconstruct, _FILE, NEW_IMAGE, text)
    add_command(commands, _show, _FILE, _PICTURE, "draw saved coefficients and their energy")


def _transform(options: Namespace) -> None:
    from .._transform import ShearletTransform, save_with_source

    if suffix_of(options.output) in (*FORMATS, *_PICTURE_SUFFIXES, ".bmp", ".webp"):
        raise ValueError(f"cannot write {options.output!r}: coefficients go in an .npz file")
    picture = read_picture(options.input, options.page).ordered("YXCS")
    checks.require_finite(picture.pixels, repr(options.input))
    planes, source = planes_and_source(picture)
    transform = ShearletTransform(
        planes.shape[-2:],
        oversampling=options.oversampling,
        dilation=options.dilation,
        tight=options.tight,
    )
    c = transform.forward(planes)
    save_with_source(options.output, c, source)
    print(f"saved {c.size:,} coefficients in {in_units(c.nbytes)}")


def _reconstruct(options: Namespace) -> None:
    from .._transform import load_with_source
    from .._weights import ConvergenceWarning

    form = format_of(options.output)
    c, source = load_with_source(options.input)
    original = blank_original(c, source, options.input)
    if "Q" in original.axes and form is not NPY:
        raise ValueError(f"{options.input!r} holds a batch {c.batch_shape} of images; write .npy")
    dtype = original.pixels.dtype if source else None
    if options.dtype:
        if not c.is_real:
            raise ValueError(f"{options.input!r} holds a complex image; leave out --dtype")
        dtype = np.dtype(options.dtype)
    if dtype is not None:
        require_fit(options.output, original, dtype)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        values, info = c.transform.inverse(c, return_info=True)
    if dtype is None:
        dtype = whole_number_type(values) if form.dtypes else values.dtype
    output = Output(options.output, dtype)
    if original.axes in ("YXS", "YXC"):  # the channels were transformed as a batch
        values = np.moveaxis(values, 0, -1)
    output.write(original._replace(pixels=output.converted(values)))
    if not info.converged:
        warn(f"the inverse stopped short, at a relative residual of {info.residual:.1e}")


def _show(options: Namespace) -> None:
    suffix = suffix_of(options.output)
    if suffix not in _PICTURE_SUFFIXES:
        raise ValueError(
            f"cannot write {options.output!r}: its name must end in one of "
            f"{' '.join(_PICTURE_SUFFIXES)}"
        )
    figure = require("matplotlib.figure", "plot").Figure(figsize=(9, 10), layout="constrained")
    from .. import plot
    from .._transform import Coefficients, buffer_of, load_with_source

    c, source = load_with_source(options.input)
    original = blank_original(c, source, options.input)
    if original.has_alpha:  # which is no part of the picture
        c = Coefficients(c.transform, buffer_of(c)[original.all_but_alpha])
    above, below = figure.subplots(2, height_ratios=(4, 1))
    plot.mosaic(c, ax=above)
    plot.energy(c, ax=below)
    with atomic_write(options.output) as file:
        figure.savefig(file, format=suffix[1:], dpi=150, bbox_inches="tight")
