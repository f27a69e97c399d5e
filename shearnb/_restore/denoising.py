"""Removing noise from images and volumes: the public function, with its channels and masks."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import Array
from .estimating import fit_noise_to, warn_not_white, warn_of_alpha
from .bridging import bridge
from .filling.plane import fill_in_place
from .inputs import (
    Layout,
    Progress,
    checked_image,
    groups_of,
    repeated_axis,
    require_finite_data,
    share_of,
)
from .noise.hot import hot_pixels_of
from .noise.model import NoiseModel, one_channel, parts_of, require_fit_for
from .noise.photons import Noise
from .removing import Group, remove_modelled, remove_white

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
        suits photographs, scans, and whatever else was processed after the noise came in.
    mask : array of bool, shaped like the image with or without its channels, optional
        True where a pixel holds no data. Such pixels may be NaN, and come back unchanged.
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
        If the noise is estimated as white, but plainly is not.
    """
    array, layout = checked_image(image, channel_axis)
    result, found = denoise_and_tell(array, layout, sigma, noise, mask, hot_pixels, workers)
    warn_of_alpha(array, layout, mask)
    if found.is_not_white:
        warn_not_white(layout)
    if layout.own_mask is not None:
        return np.ma.MaskedArray(result, layout.own_mask.copy())
    return result


class Findings(NamedTuple):
    noises: list[Noise]  # of each channel but alpha, unless there is a model
    model: NoiseModel | None
    is_not_white: bool
    hot_pixels: int


def denoise_and_tell(
    array: Array,
    layout: Layout,
    sigma: Any,
    noise: Any,
    mask: ArrayLike | None,
    hot_pixels: bool,
    workers: int | None,
    progress: Progress | None = None,
) -> tuple[Array, Findings]:
    """The result of `denoise` for a checked image, and what it found."""
    workers, hot_pixels = checks.workers(workers), checks.flag(hot_pixels, "hot_pixels")
    model = noise if isinstance(noise, NoiseModel) else None
    if model is None:
        noise = _checked_kind(noise, sigma)
    layout.require_room(array.dtype, "denoising")
    masks = layout.masks(mask)[: layout.colours]
    sigmas = _checked_sigmas(sigma, layout, masks)
    sources = layout.planes(array)[: layout.colours]
    require_finite_data(sources, masks)
    groups, has_maps = groups_of(masks), sigmas is not None and sigmas.ndim > 1
    may_be_image = (
        len(groups) == 1 and not has_maps and (model is None or parts_of(model).ndim == 2)
    )
    if may_be_image and (axis := repeated_axis(sources, masks[0])) is not None:
        # Copies of one image are no volume: their noise does not average out.
        first = sources.take(0, axis + 1)
        mask = None if masks[0] is None else masks[0].take(0, axis)
        image, findings = denoise_and_tell(
            first, Layout(first.shape, 0, False), sigmas, noise, mask, hot_pixels, workers, progress
        )
        result = np.array(array, image.dtype, order="C")
        np.copyto(
            layout.planes(result)[: layout.colours],
            np.expand_dims(image, axis + 1),
            where=masks[0] is None or ~masks[0],
        )
        return result, findings
    if model is not None:
        require_fit_for(model, sources.ndim - 1, layout.colours)

    original, hot = sources, 0
    if hot_pixels:
        array, hot = without_hot_pixels(array, layout, masks, workers)
        sources = layout.planes(array)[: layout.colours]
    if noise == "auto":
        model = fit_noise_to(array, layout, None, mask, workers)
    result = np.array(array, checks.working_type(array.dtype), order="C")
    planes = layout.planes(result)[: layout.colours]
    noises: list[Noise] = []
    doubts: list[bool] = []
    for index, part in enumerate(groups):
        given = None if sigmas is None else sigmas[part]
        told = share_of(progress, index, len(groups))
        group = Group(sources[part], planes[part], given, masks[part][0], workers, told)
        if model is None:
            found, doubtful = remove_white(group, are_counts=noise == "poisson")
            noises += found
            doubts += doubtful
        else:
            remove_modelled(group, model if len(groups) == 1 else one_channel(model, index))
    for index, missing in enumerate(masks):
        if sigmas is not None and has_maps:
            np.copyto(planes[index], sources[index], where=sigmas[index] == 0)
        if missing is not None:
            np.copyto(planes[index], original[index], where=missing)
    return result, Findings(noises, model, 0 < len(doubts) <= 2 * sum(doubts), hot)


def without_hot_pixels(
    array: Array, layout: Layout, masks: list[Array | None], workers: int | None
) -> tuple[Array, int]:
    """A copy, whose masked pixels are changed too, and the number of values that were hot."""
    copy, count = np.array(array, checks.working_type(array.dtype), order="C"), 0
    for plane, missing in zip(layout.planes(copy), masks, strict=False):
        if missing is not None:
            if missing.all():
                continue
            bridge(plane, missing)
        hot = hot_pixels_of(plane, missing)
        if hot.any():
            fill_in_place(plane[None], hot, workers)
            count += int(hot.sum())
    return copy, count


def _checked_kind(noise: Any, sigma: Any) -> str:
    if not isinstance(noise, str):
        raise TypeError(
            "noise must be 'gaussian', 'poisson', 'auto' or a model from fit_noise, got "
            f"{type(noise).__name__}"
        )
    if noise == "poisson" and sigma is not None:
        raise ValueError("Poisson noise has no one sigma, and is fitted; leave sigma out")
    return checks.choice(noise, "noise", ("gaussian", "poisson", "auto"))


def _checked_sigmas(sigma: Any, layout: Layout, masks: list[Array | None]) -> Array | None:
    """A number or a plane for each channel but alpha."""
    if sigma is None:
        return None
    if np.ndim(sigma) == 0:
        return np.full(layout.colours, checks.positive(sigma, "sigma", or_zero=True))
    if np.shape(sigma) in ((layout.colours,), (layout.channels,)):
        return np.array(
            [checks.positive(s, "sigma", or_zero=True) for s in sigma][: layout.colours]
        )
    if np.shape(sigma) not in layout.map_shapes:
        raise ValueError(
            f"sigma must be a number, one for each of the {layout.colours} channel(s), or a map "
            f"of the shape {layout.shape}, with or without its channels; got shape "
            f"{np.shape(sigma)}. If the channels are not where they were sought, give channel_axis"
        )
    values, own_mask = checks.numbers_and_mask(sigma, "sigma")
    if values.dtype.kind == "c":
        raise TypeError("sigma must be real")
    maps = layout.planes_of_map(values if own_mask is None else np.where(own_mask, np.nan, values))
    maps = np.broadcast_to(maps, (layout.channels, *maps.shape[1:]))[: layout.colours]
    require_finite_data(maps, masks, "sigma")
    if any(
        (each < 0).any(where=True if m is None else ~m) for each, m in zip(maps, masks, strict=True)
    ):
        raise ValueError("sigma must not be negative, but its map has values below 0")
    return maps
