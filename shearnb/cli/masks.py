"""Which pixels a mask file or a value marks, as booleans of the picture's shape."""

import numpy as np

from .._images import Picture, read_picture
from .._images.calibration import SIGNED_SHIFT, calibrated, is_calibrated
from .._runtime.types import Array
from .files import warn

_LARGEST_SINGLE = float(np.finfo(np.float32).max)
_SIX_DIGITS = 1e-5  # the relative error of a number printed with six digits


def mask_of_value(value: float, picture: Picture) -> Array:
    pixels = picture.pixels
    mask = np.isnan(pixels) if np.isnan(value) else _equal(pixels, value)
    if "S" in picture.axes and not np.isnan(value):  # pure red has a green of 0, and is no gap
        axis = picture.axes.index("S")
        everywhere = mask.take(picture.all_but_alpha, axis).all(axis, keepdims=True)
        mask = np.broadcast_to(everywhere, mask.shape)
    if not mask.any():
        message = f"no pixel has the value {value:g}"
        if is_calibrated(picture.metadata.display):
            message += "; give it as it is stored, before ImageJ's calibration"
        warn(message)
    return mask


def _equal(pixels: Array, value: float) -> Array:
    """Compare at the pixels' precision, but loosely for the largest float32, which is rounded."""
    if abs(abs(value) / _LARGEST_SINGLE - 1) < _SIX_DIGITS:
        low, high = np.sort(value * np.array([1 - _SIX_DIGITS, 1 + _SIX_DIGITS]))
        return (low < pixels) & (pixels < high)
    with np.errstate(over="ignore"):  # a value beyond the type is not its infinity
        return (pixels == value) & (np.isinf(pixels) == np.isinf(value))


def read_mask(path: str, picture: Picture, stored_axes: str) -> Array:
    """True where the file is neither 0 nor transparent. `stored_axes` are those before --axes."""
    image = read_picture(path, whole=True)
    # ImageJ's signed type stores 0 as 32768. Any other calibration would move the mask's 0.
    if is_calibrated(image.metadata.display) and image.metadata.display.get("c0") == -SIGNED_SHIFT:
        image = image._replace(pixels=calibrated(image.pixels, image.metadata))
    marks = image._replace(pixels=image.pixels != 0)
    has_same_shape = image.pixels.shape == picture.pixels.shape
    # A mask's colours mark whole pixels, unless it plainly has one entry for each of the values.
    marks_each_value = has_same_shape and (image.pixels.dtype == bool or "S" not in picture.axes)
    if "S" in marks.axes and not marks_each_value:
        marks = _without_colours(marks)
    if has_same_shape and marks.axes == stored_axes:
        marks = marks._replace(axes=picture.axes)
    if _fits_by_name(marks, picture):
        marks = marks.ordered(picture.axes)
    else:
        marks = _named_by_shape(marks, picture, path)
    lacking = [i for i, axis in enumerate(picture.axes) if axis not in marks.axes]
    mask = np.broadcast_to(np.expand_dims(marks.pixels, lacking), picture.pixels.shape)
    if _has_shades(image):
        warn(f"{path!r} has several shades, and all but 0 count as marked")
    if not mask.any():
        warn(
            f"{path!r} marks no pixel; a mask is white where data are missing, and black elsewhere"
        )
    return mask


def _without_colours(marks: Picture) -> Picture:
    samples = np.moveaxis(marks.pixels, marks.axes.index("S"), 0)
    marked = np.logical_or.reduce(samples[marks.all_but_alpha])
    if marks.has_alpha:
        marked &= samples[marks.samples.index("A")]
    return Picture(marked, marks.axes.replace("S", ""))


def _fits_by_name(marks: Picture, picture: Picture) -> bool:
    has_names = bool({*marks.axes} & {*"TZC"}) and "Q" not in marks.axes
    return has_names and all(
        axis in picture.axes and marks.length(axis) == picture.length(axis) for axis in marks.axes
    )


def _named_by_shape(marks: Picture, picture: Picture, path: str) -> Picture:
    """Name a mask's axes by their lengths. It may lack the channels, time too, or all but YX."""
    fitting, lengths = [], list(zip(picture.axes, picture.pixels.shape, strict=True))
    for lacking in ("", "S", "SC", "SCT", "SCTZQ"):
        fitting.append(tuple(n for axis, n in lengths if axis not in lacking))
        if marks.pixels.shape == fitting[-1]:
            axes = "".join(axis for axis in picture.axes if axis not in lacking)
            pairs = zip(marks.axes, axes, strict=True)
            if any(own != taken and own in "TZC" and own in picture.axes for own, taken in pairs):
                warn(
                    f"{path!r} has the axes {marks.axes}, which do not fit this image's "
                    f"{picture.axes}; by their lengths they were taken as {axes}"
                )
            return marks._replace(axes=axes)
    shapes = " or ".join(map(str, dict.fromkeys(fitting[1:])))  # a mask needs no colours
    raise ValueError(
        f"the mask {path!r} has the shape {marks.pixels.shape}, and this image needs {shapes}"
    )


def _has_shades(image: Picture) -> bool:
    """Whether it has greys, like a JPEG's ripples, which would mark more than was meant."""
    pixels = image.pixels
    values = pixels.max(axis=image.axes.index("S")) if image.length("S") == 3 else pixels
    return bool(((values != 0) & (values != values.max())).any()) and not image.has_alpha
