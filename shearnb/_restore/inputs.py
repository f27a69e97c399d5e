"""What an array's axes and its mask mean. All the restoring functions read them alike."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.memory.limit import require_memory
from .._runtime.types import SINGLE, Array

MOST_PIXELS = {2: 2**20, 3: 2**22}  # of a block, rims aside
_WORKING_PLANES = 7  # of the result's type; bridging a mask takes most
_BLOCK_BYTES = 80  # for each pixel of the one block that is in work
_NO_DATA = 0.999  # of the largest float32; writers of rasters round it in several ways


class CheckedImage(NamedTuple):
    """An image or a volume, and the meaning of its axes. A *plane* is one of its channels."""

    array: Array
    channel_axis: int | None
    has_alpha: bool
    own_mask: Array | None  # of a masked array

    @property
    def channels(self) -> int:
        return 1 if self.channel_axis is None else self.array.shape[self.channel_axis]

    @property
    def colours(self) -> int:
        return self.channels - self.has_alpha

    @property
    def plane_shape(self) -> tuple[int, ...]:
        return tuple(n for axis, n in enumerate(self.array.shape) if axis != self.channel_axis)

    @property
    def map_shapes(self) -> list[tuple[int, ...]]:
        """What has a value for each pixel may have no channels, a single one, or all."""
        shape = self.array.shape
        single = tuple(1 if axis == self.channel_axis else n for axis, n in enumerate(shape))
        return [self.plane_shape, single, shape]

    def planes(self, array: Array) -> Array:
        """A view of the image or of a map, channels first. A volume of one slice is an image."""
        if array.ndim == len(self.plane_shape):
            view = array[None]
        else:
            view = np.moveaxis(array, self.channel_axis or 0, 0)
        is_thin = view.ndim == 4 and 1 in view.shape[1:]
        return view.squeeze(view.shape.index(1, 1)) if is_thin else view

    def data(self, mask: ArrayLike | None) -> tuple[Array, list[Array | None]]:
        """The planes but alpha, and their masks. They are finite where they hold data."""
        planes, masks = self.planes(self.array)[: self.colours], self.masks(mask)[: self.colours]
        require_finite_data(planes, masks)
        return planes, masks

    def masks(self, mask: ArrayLike | None) -> list[Array | None]:
        """For each plane, where this or the image's own mask is true; None if that is nowhere."""
        planes = None if mask is None else self.planes(self._checked_mask(mask))
        if self.own_mask is not None:
            planes = self.planes(self.own_mask) | (False if planes is None else planes)
        if planes is None:
            return [None] * self.channels
        return [each if each.any() else None for each in planes] * (self.channels // len(planes))

    def _checked_mask(self, mask: ArrayLike) -> Array:
        array = checks.as_numbers(mask, "mask")
        if array.shape not in self.map_shapes:
            allowed = " or ".join(map(str, dict.fromkeys([self.plane_shape, self.array.shape])))
            raise ValueError(f"mask must have the shape {allowed} of the image, got {array.shape}")
        if array.dtype.kind in "fc" and ((array != 0) & (array != array.real.max())).any():
            raise ValueError(
                "mask must be true where a pixel holds no data and false elsewhere, but it has "
                "values in between or NaN; pass a comparison such as mask > 0.5"
            )
        return array.astype(bool, copy=False)

    def sigmas(self, sigma: Any, masks: list[Array | None]) -> Array:
        """A number or a plane for each channel but alpha."""
        if np.ndim(sigma) == 0:
            return np.full(self.colours, checks.positive(sigma, "sigma", or_zero=True))
        if np.shape(sigma) in ((self.colours,), (self.channels,)):
            sigmas = [checks.positive(each, "sigma", or_zero=True) for each in sigma]
            return np.array(sigmas[: self.colours])
        if np.shape(sigma) not in self.map_shapes:
            raise ValueError(
                f"sigma must be a number, one for each of the {self.colours} channel(s), or a "
                f"map of the shape {self.array.shape}, with or without its channels; got shape "
                f"{np.shape(sigma)}. If the channels are on another axis, give channel_axis"
            )
        values, own_mask = checks.numbers_and_mask(sigma, "sigma")
        if values.dtype.kind == "c":
            raise TypeError("sigma must be real")
        maps = self.planes(values if own_mask is None else np.where(own_mask, np.nan, values))
        maps = np.broadcast_to(maps, (self.channels, *maps.shape[1:]))[: self.colours]
        require_finite_data(maps, masks, "sigma")
        for each, mask in zip(maps, masks, strict=True):
            if (each < 0).any(where=True if mask is None else ~mask):
                raise ValueError("sigma must not be negative, but its map has values below 0")
        return maps

    def require_room(self, work: str) -> None:
        """For the result, the copies of one plane, and the work on one block of it."""
        pixels, size = math.prod(self.plane_shape), checks.working_type(self.array.dtype).itemsize
        block = min(pixels, 2 * MOST_PIXELS[len(self.plane_shape)])  # with its rims
        require_memory(
            pixels * (self.channels + _WORKING_PLANES) * size + block * _BLOCK_BYTES,
            f"{work} an image of shape {self.array.shape}",
            "To need fewer, use float32, or work on overlapping blocks",
        )


def checked_image(image: ArrayLike, channel_axis: Any) -> CheckedImage:
    array, own_mask = checks.numbers_and_mask(image, "image")
    if array.dtype.kind == "c":
        raise TypeError("image must be real; pass image.real and image.imag one by one")
    if isinstance(channel_axis, str) and channel_axis == "auto":
        is_colour = array.ndim > 2 and array.shape[-1] <= 4
        axis = array.ndim - 1 if is_colour else None
        checked = CheckedImage(array, axis, is_colour and array.shape[-1] in (2, 4), own_mask)
    else:
        checked = CheckedImage(array, _checked_axis(channel_axis, array.ndim), False, own_mask)
    if len(checked.plane_shape) not in (2, 3) or array.size == 0:
        hint = ". Name the channels with channel_axis, and pass a series of volumes one by one"
        raise ValueError(
            "image must have the shape (height, width) or (depth, height, width), apart from its "
            f"channels, with at least one pixel; got {array.shape} with channel_axis="
            f"{channel_axis!r}{hint if len(checked.plane_shape) > 3 else ''}"
        )
    return checked


def _checked_axis(axis: Any, ndim: int) -> int | None:
    if axis is None:
        return None
    if isinstance(axis, bool) or not isinstance(axis, numbers.Integral):
        error = ValueError if isinstance(axis, str) else TypeError
        raise error(f"channel_axis must be 'auto', None or an integer, got {axis!r}")
    if not -ndim <= int(axis) < ndim:
        raise ValueError(f"channel_axis is {axis}, but the image has only {ndim} axes")
    return int(axis) % ndim


def require_finite_data(planes: Array, masks: list[Array | None], name: str = "image") -> None:
    """Refuses float32's no-data value too, except in a map of σ, where it may mark bad pixels."""
    if planes.dtype.kind != "f":
        return
    for plane, mask in zip(planes, masks, strict=False):
        known = True if mask is None else ~mask
        # The extremes show NaN and infinity without a copy of the plane.
        ends = plane.min(where=known, initial=0), plane.max(where=known, initial=0)
        if not np.isfinite(ends).all():
            raise ValueError(
                f"{name} must be finite where the image holds data, but it has NaN or infinity; "
                f"mark those pixels too, as with mask=~numpy.isfinite({name})"
            )
        extreme = max(ends, key=abs)
        if name != "sigma" and _NO_DATA < abs(float(extreme)) / float(np.finfo(SINGLE).max) <= 1:
            raise ValueError(
                f"{name} holds {extreme!s}, at which float32 overflows. That is most likely a "
                f"no-data value; mark those pixels too, as with mask=abs({name}) > 3e38"
            )


def groups_of(masks: list[Array | None]) -> list[slice]:
    """The channels that have data at the same pixels: all of them, or else each alone."""
    first = masks[0]
    same = (
        m is first or (m is not None and first is not None and np.array_equal(m, first))
        for m in masks
    )
    return [slice(None)] if all(same) else [slice(i, i + 1) for i in range(len(masks))]


def are_alike(arrays: Array, mask: Array | None = None) -> bool:
    """Whether all equal the first, but for masked values."""
    known = True if mask is None else ~mask
    if arrays.ndim > 2 and mask is None and not are_alike(arrays[:, arrays.shape[1] // 2]):
        return False  # the usual answer, at a glance
    return all(np.all(arrays[0] == other, where=known) for other in arrays[1:])


def repeated_axis(planes: Array, mask: Array | None) -> int | None:
    """The axis of a volume, if any, along which it only repeats one image."""
    for axis in range(3) if planes.ndim == 4 else []:
        masks = None if mask is None else np.moveaxis(mask, axis, 0)
        first = None if masks is None else masks[0]
        slices = np.moveaxis(planes, axis + 1, 0)
        if (masks is None or are_alike(masks)) and are_alike(slices, first):
            return axis
    return None
