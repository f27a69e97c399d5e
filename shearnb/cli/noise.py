"""The noise of `shearnb denoise`: the model that a stack shares, and the report."""

import math
import warnings
from argparse import Namespace
from typing import Any

import numpy as np

from .._images import Picture, read_picture
from .._restore.denoising import DenoisingOptions, Findings, denoise_and_tell, fill_hot_pixels
from .._restore.estimating import MISMATCHES, models_of
from .._restore.inputs import checked_image
from .._restore.noise.model import NoiseModel, joined, summary
from .._restore.noise.patches import TooFewPixelsError
from .._runtime.job import Job
from .._runtime.types import Array
from .files import warn
from .stacks import Pieces, with_axes


class Denoiser:
    """Denoises the pieces of a picture, and remembers what it found."""

    def __init__(self, options: Namespace, picture: Picture) -> None:
        self.options = options
        self.findings: list[Findings] = []
        self.noise = options.noise if options.noise_from is None else _measured(options, picture)

    def __call__(self, piece: Array, missing: Array | None, axis: Any, job: Job) -> Array:
        options, image = self.options, checked_image(piece, axis)

        def denoised(noise: Any) -> tuple[Array, Findings]:
            chosen = DenoisingOptions(options.sigma, noise, options.hot_pixels, job)
            return denoise_and_tell(image, missing, chosen)

        try:
            values, found = denoised(self.noise)
        except TooFewPixelsError:
            if self.noise != "auto" or not self.findings:
                raise
            message = "a plane has too few pixels to fit its noise, and got that of another"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
            values, found = denoised(self.findings[0].model)
        self.findings.append(found)
        if found.model is not None and np.any(found.model.sigma) and not options.plane_by_plane:
            self.noise = found.model
        return values

    def report(self) -> None:
        """Print what was found, and warn if half the pieces or more have another kind of noise."""
        models = list(dict.fromkeys(f.model for f in self.findings if f.model is not None))
        if models:
            models.sort(key=lambda model: float(np.sum(model.sigma)))
            print(f"fitted noise: {summary(models[len(models) // 2])}{_median_of(len(models))}")
        elif self.options.sigma is None:
            _print_estimates(np.array([found.noises for found in self.findings]))
        if self.options.hot_pixels:
            print(f"hot pixels filled in: {sum(f.hot_pixels for f in self.findings):,}")
        mismatches = [found.mismatch for found in self.findings if found.mismatch]
        if 2 * len(mismatches) >= len(self.findings):
            mismatch, advice = max(mismatches, key=mismatches.count), "use --noise auto"
            if mismatch == "grows with the brightness":
                advice = f"for raw photon counts use --noise poisson, and otherwise {advice}"
            warn(f"{MISMATCHES[mismatch]}; {advice}")


def _measured(options: Namespace, picture: Picture) -> NoiseModel:
    """The model of a frame that holds nothing but a constant and noise."""
    name, frame = repr(options.noise_from), read_picture(options.noise_from, whole=True)
    if frame.pixels.ndim == picture.pixels.ndim:
        frame = with_axes(frame, options.axes)
    types = frame.pixels.dtype, picture.pixels.dtype
    if {each.kind for each in types} <= {*"iu"} and types[0].itemsize != types[1].itemsize:
        raise ValueError(
            f"{name} holds {types[0]} and the input {types[1]}, so their units may differ; save "
            "both alike"
        )
    piece, own = (_typical_piece(each, options.plane_by_plane) for each in (frame, picture))
    if (piece.ndim, piece.shape[-1]) != (own.ndim, own.shape[-1]):
        kinds = [
            f"{'an image' if each.ndim == 3 else 'a volume'} of {each.shape[-1]} channel(s)"
            for each in (piece, own)
        ]
        raise ValueError(
            f"{name} is {kinds[0]}, but the input is {kinds[1]}; give a frame of the same kind, or "
            "take a stack --plane-by-plane"
        )
    image = checked_image(np.ma.masked_invalid(piece), -1)
    planes, masks = image.planes(image.array).astype(float), image.masks(None)
    if options.hot_pixels:
        fill_hot_pixels(planes, masks, None)
    means = np.ma.masked_invalid(piece).reshape(-1, image.channels).mean(axis=0, dtype=float)
    clean = np.broadcast_to(means.filled(0), planes.T.shape).T
    model = joined(models_of(planes, clean, masks, None), image.channels)
    if not np.any(model.sigma):
        raise ValueError(f"{name} holds no noise; give a single frame, as it was recorded")
    return model


def _typical_piece(picture: Picture, are_planes: bool) -> Array:
    """The middle piece, with an axis of channels at the end, and no alpha."""
    pieces = Pieces(picture, are_planes=are_planes)
    piece = pieces.of(picture.pixels)[math.prod(pieces.counts) // 2]
    if pieces.channel_axis is None:
        return piece[..., None]
    return piece[..., picture.all_but_alpha] if picture.has_alpha else piece


def _print_estimates(table: Array) -> None:
    """`table` has (σ, gain, zero) for each piece and channel. Only photon counts have a gain."""
    over = _median_of(len(table))
    if table[..., 1].any():
        for channel in table.transpose(1, 0, 2):
            fitted = channel[channel[:, 1] > 0]
            sigma, gain, zero = np.median(fitted if len(fitted) else channel, axis=0)
            fit = f"variance = {gain:.3g} * (value {'+' if zero < 0 else '-'} {abs(zero):.4g})"
            print(f"fitted {fit}{over}" if gain else f"estimated sigma: {sigma:.3g}{over}")
    else:
        sigmas = np.median(table[..., 0], axis=0)
        each = f" (by channel: {', '.join(f'{s:.3g}' for s in sigmas)})" if len(sigmas) > 1 else ""
        print(f"estimated sigma: {math.hypot(*sigmas) / math.sqrt(len(sigmas)):.3g}{each}{over}")


def _median_of(parts: int) -> str:
    return f" (the median of {parts} parts)" if parts > 1 else ""
