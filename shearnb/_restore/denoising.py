"""Removing noise from images and volumes: the public function, with its channels and masks."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.job import Job
from .._runtime.public import public
from .._runtime.types import Array
from .bridging import bridge
from .estimating import models_of, warn_of, white_noises
from .filling.plane import fill_in_place
from .inputs import CheckedImage, are_alike, checked_image, groups_of, repeated_axis
from .noise.hot import hot_pixels_of
from .noise.mismatch import Mismatch
from .noise.model import NoiseModel, fields_of, joined, one_channel, require_fit_for
from .noise.padding import with_padding
from .noise.photons import Noise
from .shrinking.channels import Group, remove_modelled, remove_white

Kind = Literal["gaussian", "poisson", "auto"]


@public
def denoise(
    image: ArrayLike,
    sigma: float | ArrayLike | None = None,
    *,
    channel_axis: int | Literal["auto"] | None = "auto",
    noise: Kind | NoiseModel = "gaussian",
    mask: ArrayLike | None = None,
    hot_pixels: bool = False,
    workers: int | None = None,
) -> Array:
    """Remove noise from an image, a volume or a video by shrinking its shearlet bands.

    Parameters
    ----------
    image : array, shape (height, width) or (depth, height, width), perhaps with a channel axis
        The mask of a masked array, from NumPy, Dask or astropy, is added to `mask`.
    sigma : float, or one for each channel, or a map, optional
        The noise's standard deviation, in the units of the pixels. By default it is estimated.
        A map is shaped like the image, with or without its channels. Beside "auto" or a model,
        it rescales the model's noise in each channel, and a map replaces its curve of brightness.
    channel_axis : "auto", int or None
        With "auto", a third or fourth axis that is last and has up to 4 entries holds grey, grey
        and alpha, RGB, or RGB and alpha. Alpha is left as it is. An axis that is named has any
        number of channels and no alpha, and None means that there are no channels.
    noise : "gaussian", "poisson", "auto" or NoiseModel
        "gaussian" is white noise. "poisson" is for photon counts of any gain, offset and read-out
        noise, and takes no `sigma`. "auto" is the model that `fit_noise` finds in this image: it
        suits photographs, scans, and whatever else was processed after the noise came in. A volume
        that only repeats one slice counts as that image.
    mask : array of bool, shaped like the image with or without its channels, optional
        True, or any integer but 0, where a pixel holds no data. Such pixels may be NaN, and come
        back unchanged. Without `sigma`, so do constant padding and solid areas of zeros.
    hot_pixels : bool
        First fill in lone pixels that lie far above or below their neighbours. Stars go too.
    workers : int, optional
        The most threads to use. By default, one for each core.

    Returns
    -------
    array, shaped like the image
        In the same units, neither rounded nor clipped. It is float32 for a float32 or float16
        image, and float64 for any other. It is a `numpy.ma` array if the image had masked values.

    Warns
    -----
    NoiseWarning
        If the noise is estimated as white, but plainly is not, or grows with the brightness.
    """
    checked, job = checked_image(image, channel_axis), Job(checks.workers(workers))
    result, found = denoise_and_tell(checked, mask, DenoisingOptions(sigma, noise, hot_pixels, job))
    warn_of(checked, mask, found.mismatch)
    if checked.own_mask is not None:
        return np.ma.MaskedArray(result, checked.own_mask.copy())
    return result


class DenoisingOptions(NamedTuple):
    sigma: Any = None
    noise: Any = "gaussian"
    hot_pixels: bool = False
    job: Job = Job()


class Findings(NamedTuple):
    noises: list[Noise]  # of each channel but alpha, if they were estimated without a model
    model: NoiseModel | None
    mismatch: Mismatch | None
    hot_pixels: int


@checks.quiet_arithmetic
def denoise_and_tell(
    image: CheckedImage, mask: ArrayLike | None, options: DenoisingOptions
) -> tuple[Array, Findings]:
    """The result of `denoise` for a checked image, and what it found."""
    _check_options(options)
    image.require_room("denoising")
    sources, masks = image.data(mask)
    sigmas = None if options.sigma is None else image.sigmas(options.sigma, masks)
    if sigmas is None:
        for group in groups_of(masks):
            masks[group] = [with_padding(sources[group], masks[group][0])] * len(masks[group])
    result = np.array(image.array, checks.working_type(image.array.dtype), order="C")
    results = image.planes(result)[: image.colours]
    channels, axis = _distinct_part(sources, masks, sigmas, options.noise)
    pixels = () if axis is None else (np.s_[:],) * axis + (0,)
    own_masks = [None if each is None else each[pixels] for each in masks[channels]]
    options = options._replace(sigma=None if sigmas is None else sigmas[channels])
    distinct = results[channels, *pixels]
    found = _denoise_planes(sources[channels, *pixels], distinct, own_masks, options)
    if distinct.size < results.size:
        results[...] = distinct if axis is None else np.expand_dims(distinct, axis + 1)
        found = found._replace(noises=found.noises * (len(results) // len(own_masks)))
        found = found._replace(hot_pixels=found.hot_pixels * (results.size // distinct.size))
    for plane, source, missing in zip(results, sources, masks, strict=True):
        if missing is not None:
            np.copyto(plane, source, where=missing)
    return result, found


def _distinct_part(
    sources: Array, masks: list[Array | None], sigmas: Any, noise: Any
) -> tuple[slice, int | None]:
    """The channels that are no mere copies, and any axis along which a volume repeats one image.

    Grey saved as RGB then takes a third of the time, and stays exactly grey. Copies of one image
    are no volume, as their noise does not average out.
    """
    if len(groups_of(masks)) > 1:
        return np.s_[:], None
    is_white = noise in ("gaussian", "poisson")
    are_copies = is_white and are_alike(sources, masks[0]) and (sigmas is None or are_alike(sigmas))
    may_be_image = np.ndim(sigmas) < 2 and (isinstance(noise, str) or fields_of(noise).ndim == 2)
    axis = repeated_axis(sources, masks[0]) if may_be_image else None
    return np.s_[:1] if are_copies else np.s_[:], axis


def _denoise_planes(
    sources: Array, results: Array, masks: list[Array | None], options: DenoisingOptions
) -> Findings:
    """Find the noise, or take it as given. Then remove it from the results, which are copies."""
    sigmas, noise, hot_pixels, job = options
    model, mismatch, hot_count = None, None, 0
    noises: list[Noise] = []
    if hot_pixels:
        hot_count = fill_hot_pixels(results, masks, job.workers)
        sources = results.copy()
    if isinstance(noise, NoiseModel):
        require_fit_for(model := noise, sources.ndim - 1, len(sources))
    elif noise == "auto":
        model = joined(models_of(sources, None, masks, job.workers), len(sources))
    elif sigmas is None:
        noises, mismatch = white_noises(sources, masks, job.workers, are_counts=noise == "poisson")

    groups = groups_of(masks)
    for index, part in enumerate(groups):
        given, mask = None if sigmas is None else sigmas[part], masks[part][0]
        if mask is not None and mask.all():
            continue
        group = Group(sources[part], results[part], given, mask, job.part(index, len(groups)))
        if model is None:
            remove_white(group, noises[part], are_counts=noise == "poisson")
        else:
            remove_modelled(group, model if len(groups) == 1 else one_channel(model, index))
    if np.ndim(sigmas) > 1:
        np.copyto(results, sources, where=sigmas == 0)
    return Findings(noises, model, mismatch, hot_count)


def fill_hot_pixels(planes: Array, masks: list[Array | None], workers: int | None) -> int:
    """In place, which changes the masked pixels too. Gives the number of values that were hot."""
    count = 0
    for plane, missing in zip(planes, masks, strict=True):
        if missing is not None:
            if missing.all():
                continue
            bridge(plane, missing)
        hot = hot_pixels_of(plane, missing)
        if hot.any():
            fill_in_place(plane[None], hot, Job(workers))
            count += int(hot.sum())
    return count


def _check_options(options: DenoisingOptions) -> None:
    noise = options.noise
    if isinstance(noise, str):
        checks.choice(noise, "noise", ("gaussian", "poisson", "auto"))
    elif not isinstance(noise, NoiseModel):
        raise TypeError(
            "noise must be 'gaussian', 'poisson', 'auto' or a model from fit_noise, got "
            f"{type(noise).__name__}"
        )
    if noise == "poisson" and options.sigma is not None:
        raise ValueError("Poisson noise has no one sigma, and is fitted; leave sigma out")
    checks.flag(options.hot_pixels, "hot_pixels")
