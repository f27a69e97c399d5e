"""The commands that restore image files and stacks: denoise and inpaint."""

import math
import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._images import GIF, Picture, format_of, read_picture, require_fit
from .._runtime.extras import require
from .._runtime.types import Array
from .files import IMAGE, NEW_IMAGE, Output, add_command, require_writable, warn
from .masks import mask_of_value, read_mask
from .stacks import AXES_HELP, Pieces, with_axes

if TYPE_CHECKING:
    from .._restore import Noise

Progress = Callable[[float], None]

_SECONDS_BEFORE_THE_BAR = 2.0


def register(commands: Any) -> None:
    text = "remove noise from an image or a stack"
    parser = add_command(commands, _denoise, IMAGE, NEW_IMAGE, text)
    parser.add_argument(
        "--sigma",
        type=_numbers,
        metavar="S[,S...]",
        help="the noise's standard deviation in the units of the pixels, for all channels or for "
        "each (default: estimated)",
    )
    parser.add_argument(
        "--noise",
        choices=["gaussian", "poisson"],
        default="gaussian",
        help="poisson is for photon counts of any gain and offset (default: gaussian)",
    )
    _add_shared_options(parser, "that hold no data, which stay as they are")
    text = "fill in the missing pixels of an image or a stack"
    parser = add_command(commands, _inpaint, IMAGE, NEW_IMAGE, text)
    _add_shared_options(parser, "to fill in (default: those that are NaN)")


def _numbers(text: str) -> float | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else float(text)
    except ValueError:
        raise ArgumentTypeError(f"must be a number, or several with commas; got {text!r}") from None


def _add_shared_options(parser: ArgumentParser, which: str) -> None:
    marks = parser.add_mutually_exclusive_group()
    marks.add_argument("--mask", help=f"an image that is not 0 at the pixels {which}")
    marks.add_argument(
        "--mask-value",
        type=float,
        metavar="V",
        help="in place of a mask, the value of those pixels, such as 0 or nan",
    )
    parser.add_argument("--axes", help=AXES_HELP)
    parser.add_argument(
        "--plane-by-plane",
        action="store_true",
        help="take each plane of a stack alone, as for unrelated images (default: as a volume)",
    )


def _denoise(options: Namespace) -> int:
    picture, mask = _read(options)
    if mask is None and not np.isfinite(picture.pixels).all():
        raise ValueError(
            f"{options.input!r} holds NaN or infinity; pass over such pixels with --mask-value nan "
            "or --mask, or fill them in with 'shearnb inpaint'"
        )
    from .._restore import denoise_and_tell

    noises = []

    def work(piece: Array, missing: Array | None, axis: Any, progress: Progress) -> Array:
        values, found = denoise_and_tell(
            piece, options.sigma, axis, options.noise, missing, None, progress
        )
        noises.append(found)
        return values

    _restore(options, picture, mask, work, is_denoising=True)
    if options.sigma is None:
        print(_report(noises))
    if picture.has_alpha:
        which = "the last channel" if picture.samples.endswith("A") else "one channel"
        print(f"{which} counts as alpha, and was left as it is")
    return 0


def _inpaint(options: Namespace) -> int:
    picture, mask = _read(options)
    if mask is None:
        mask = np.isnan(picture.pixels)
        if not mask.any():
            raise ValueError(f"{options.input!r} holds no NaN; say what to fill in with --mask")
    from .._restore import inpaint_and_tell

    def work(piece: Array, missing: Array | None, axis: Any, progress: Progress) -> Array:
        return inpaint_and_tell(piece, missing, axis, None, progress)

    _restore(options, picture, mask, work, is_denoising=False)
    print(f"filled in {mask.sum():,} of {mask.size:,} values ({mask.mean():.1%})")
    return 0


def _read(options: Namespace) -> tuple[Picture, Array | None]:
    """The input and its mask, once it is sure that the result can be written."""
    require_writable(options)
    form = format_of(options.output)
    stored = read_picture(options.input, options.page, whole=True)
    picture = with_axes(stored, options.axes)
    require_fit(options.output, picture, np.dtype(options.dtype or picture.pixels.dtype))
    if form is GIF and picture.squeezed().pixels.ndim > 2:
        raise ValueError(f"cannot write {options.output!r}: GIF has too few colours; write .png")
    if options.mask_value is not None:
        return picture, mask_of_value(options.mask_value, picture)
    return picture, None if options.mask is None else read_mask(options.mask, picture, stored.axes)


def _restore(
    options: Namespace,
    picture: Picture,
    mask: Array | None,
    work: Callable[[Array, Array | None, Any, Progress], Array],
    *,
    is_denoising: bool,
) -> None:
    pieces = Pieces(picture, are_planes=options.plane_by_plane)
    output = Output(options.output, np.dtype(options.dtype or picture.pixels.dtype))
    result = np.empty(picture.pixels.shape, output.dtype)
    parts = zip(pieces.of(picture.pixels), pieces.of(mask), pieces.of(result), strict=True)
    with _progress_bar(len(pieces)) as show, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        for done, (piece, missing, target) in enumerate(parts):
            if is_denoising and picture.has_alpha and not picture.has_usual_samples:
                taken = np.s_[..., picture.all_but_alpha]  # `denoise` knows alpha only as last
                gaps = None if missing is None else missing[taken]
                found = work(piece[taken], gaps, -1, partial(show, done))
                values = piece.astype(found.dtype)
                values[taken] = found
            else:
                values = work(piece, missing, pieces.channel_axis, partial(show, done))
            if is_denoising:
                output.weigh_rounding(piece, values, missing)
            target[...] = output.converted(values)
            show(done, 1)
    if mask is not None and output.dtype == picture.pixels.dtype:
        unchanged = mask if is_denoising else ~mask
        np.copyto(result, picture.pixels, where=unchanged)  # float64 may have rounded them
    output.write(picture._replace(pixels=result))
    for message in dict.fromkeys(str(each.message) for each in caught):
        warn(message)
    if pieces.is_guessed:
        warn(
            f"the array of shape {result.shape} was taken as a volume; --axes names other axes, "
            "and --plane-by-plane takes unrelated images"
        )


@contextmanager
def _progress_bar(pieces: int) -> Iterator[Callable[[int, float], None]]:
    """Only on a terminal, and only once the work proves long. A .npy file needs no extra."""
    try:
        tqdm = require("tqdm", "images").tqdm if sys.stderr.isatty() else None
    except ImportError:
        tqdm = None
    if tqdm is None:
        yield lambda done, fraction: None
        return
    layout = "{percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"
    with tqdm(total=pieces, delay=_SECONDS_BEFORE_THE_BAR, leave=False, bar_format=layout) as bar:
        yield lambda done, fraction: bar.update(min(done + fraction, pieces) - bar.n)


def _report(noises: "list[list[Noise]]") -> str:
    """What was estimated, from a list over the pieces of lists over the channels."""
    table = np.array(noises)
    over = f" (the median of {len(table)} parts)" if len(table) > 1 else ""
    if table[..., 1].any():
        lines = []
        for channel in table.transpose(1, 0, 2):
            fitted = channel[channel[:, 1] > 0]
            sigma, gain, zero = np.median(fitted if len(fitted) else channel, axis=0)
            fit = f"variance = {gain:.3g} * (value {'-+'[int(zero < 0)]} {abs(zero):.4g})"
            lines.append(f"fitted {fit}{over}" if gain else f"estimated sigma: {sigma:.3g}{over}")
        return "\n".join(lines)
    sigmas = np.median(table[..., 0], axis=0)
    each = f" (by channel: {', '.join(f'{s:.3g}' for s in sigmas)})" if len(sigmas) > 1 else ""
    overall = math.hypot(*sigmas) / math.sqrt(len(sigmas))
    return f"estimated sigma: {overall:.3g}{each}{over}"
