"""The commands that restore image files and stacks: denoise and inpaint."""

import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from .._images import Picture, read_picture
from .._images.writing import GIF, format_of, require_fit
from .._runtime.extras import require
from .._runtime.job import Job
from .._runtime.types import Array
from .files import IMAGE, NEW_IMAGE, Output, add_command, warn
from .masks import mask_of_value, read_mask
from .stacks import AXES_HELP, Pieces, with_axes

_NOISES = ["gaussian", "poisson", "auto"]
_SECONDS_BEFORE_THE_BAR = 2.0


def register(commands: Any) -> None:
    text = "remove noise from an image or a stack"
    parser = add_command(commands, _denoise, IMAGE, NEW_IMAGE, text)
    _add_noise_options(parser)
    _add_shared_options(parser, "that hold no data, which stay as they are")
    text = "fill in the missing pixels of an image or a stack"
    parser = add_command(commands, _inpaint, IMAGE, NEW_IMAGE, text)
    _add_shared_options(parser, "to fill in (default: those that are NaN)")


def _add_noise_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sigma",
        type=_numbers,
        metavar="S[,S...]",
        help="the noise's standard deviation in the units of the pixels, for all channels or for "
        "each (default: estimated)",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--noise",
        choices=_NOISES,
        default="gaussian",
        help="auto is for photographs, scans and whatever else was processed; poisson for photon "
        "counts of any gain and offset (default: gaussian, which is white)",
    )
    # Scripts may have shortened --noise, which --noise-from would make ambiguous.
    short = ["--n", "--no", "--noi", "--nois"]
    source.add_argument(*short, dest="noise", choices=_NOISES, default=SUPPRESS, help=SUPPRESS)
    source.add_argument(
        "--noise-from",
        metavar="FILE",
        help="a dark or empty frame of the same kind, in which to measure the noise",
    )
    parser.add_argument(
        "--hot-pixels",
        action="store_true",
        help="first fill in lone pixels far above or below their neighbours; stars go too",
    )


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


def _denoise(options: Namespace) -> None:
    picture, mask, output = _read(options)
    if mask is None and not np.isfinite(picture.pixels).all():
        raise ValueError(
            f"{options.input!r} holds NaN or infinity; pass over such pixels with --mask-value nan "
            "or --mask, or fill them in with 'shearnb inpaint'"
        )
    from .noise import Denoiser  # only now, since it loads Numba

    denoiser = Denoiser(options, picture)

    def denoised(piece: Array, missing: Array | None, axis: Any, job: Job) -> Array:
        if picture.has_alpha and not picture.has_usual_samples:
            taken = np.s_[..., picture.all_but_alpha]  # `denoise` knows alpha only as last
            gaps = None if missing is None else missing[taken]
            found = denoiser(piece[taken], gaps, -1, job)
            values = piece.astype(found.dtype)
            values[taken] = found
        else:
            values = denoiser(piece, missing, axis, job)
        if denoiser.findings[-1].mismatch != "is not white":  # little of such noise is removed
            output.weigh_rounding(piece, values, missing)
        return values

    _restore(options, picture, mask, output, denoised, unchanged=mask)
    denoiser.report()
    if picture.has_alpha:
        which = "the last channel" if picture.samples.endswith("A") else "one channel"
        print(f"{which} counts as alpha, and was left as it is")


def _inpaint(options: Namespace) -> None:
    picture, mask, output = _read(options)
    if mask is None:
        mask = np.isnan(picture.pixels)
        if not mask.any():
            raise ValueError(f"{options.input!r} holds no NaN; say what to fill in with --mask")
    from .._restore.inpainting import inpainted
    from .._restore.inputs import checked_image

    def filled(piece: Array, missing: Array | None, axis: Any, job: Job) -> Array:
        return inpainted(checked_image(piece, axis), missing, job)

    _restore(options, picture, mask, output, filled, unchanged=~mask)
    print(f"filled in {mask.sum():,} of {mask.size:,} values ({mask.mean():.1%})")


def _read(options: Namespace) -> tuple[Picture, Array | None, Output]:
    """The input, its mask and the output. Refuses a result that could not be written."""
    form = format_of(options.output)
    stored = read_picture(options.input, options.page, whole=True)
    picture = with_axes(stored, options.axes)
    output = Output(options.output, np.dtype(options.dtype or picture.pixels.dtype))
    require_fit(options.output, picture, output.dtype)
    if form is GIF and picture.squeezed().pixels.ndim > 2:
        raise ValueError(f"cannot write {options.output!r}: GIF has too few colours; write .png")
    if options.mask_value is not None:
        return picture, mask_of_value(options.mask_value, picture), output
    mask = None if options.mask is None else read_mask(options.mask, picture, stored.axes)
    return picture, mask, output


def _restore(
    options: Namespace,
    picture: Picture,
    mask: Array | None,
    output: Output,
    work: Callable[..., Array],
    unchanged: Array | None,
) -> None:
    """Call ``work(piece, missing, channel_axis, job)`` on each piece, and write the result."""
    pieces = Pieces(picture, are_planes=options.plane_by_plane)
    result = np.empty(picture.pixels.shape, output.dtype)
    inputs, targets = pieces.of(picture.pixels), pieces.of(result)
    gaps: list[Any] = [None] * len(inputs) if mask is None else pieces.of(mask)
    # The noise is fitted to the first piece: one near the middle, and with the most data.
    order = list(np.roll(range(len(inputs)), -(len(inputs) // 2)))
    if mask is not None:
        order.sort(key=lambda index: np.count_nonzero(gaps[index]))
    with _progress_bar(len(inputs)) as show:
        for done, i in enumerate(order):
            values = work(inputs[i], gaps[i], pieces.channel_axis, Job(None, partial(show, done)))
            targets[i][...] = output.converted(values)
            show(done, 1)
    if unchanged is not None and output.dtype == picture.pixels.dtype:
        np.copyto(result, picture.pixels, where=unchanged)  # float64 may have rounded them
    output.write(picture._replace(pixels=result))
    if pieces.is_guessed:
        warn(
            f"the array of shape {result.shape} was taken as a volume; --axes names other axes, "
            "and --plane-by-plane takes unrelated images"
        )


@contextmanager
def _progress_bar(pieces: int) -> Iterator[Callable[[int, float], None]]:
    """A bar for long work on a terminal. tqdm is optional, since .npy files need no extra."""
    tqdm = None
    with suppress(ImportError):
        tqdm = require("tqdm", "images").tqdm if sys.stderr.isatty() else None
    if tqdm is None:
        yield lambda done, fraction: None
        return
    layout = "{percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"
    with tqdm(total=pieces, delay=_SECONDS_BEFORE_THE_BAR, leave=False, bar_format=layout) as bar:
        yield lambda done, fraction: bar.update(min(done + fraction, pieces) - bar.n)
