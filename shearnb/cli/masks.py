"""Which pixels a mask file or a value marks, as booleans of the picture's shape."""

import numpy as np

from .._images import Picture, calibrated, is_calibrated, read_picture
from .._runtime.types import Array
from .files import warn

_LARGEST_SINGLE = float(np.finfo(np.float32).max)
_SIX_DIGITS = 1e-5


def mask_of_value(value: float, picture: Picture) -> Array:
    pixels = picture.pixels
    mask = np.isnan(pixels) if np.isnan(value) else _equal(pixels, value)
    if "S" in picture.axes and not np.isnan(value):  # pure red has a green of 0, and is no gap
        axis = picture.axes.index("S")
        everywhere = mask.take(picture.all_but_alpha, axis).all(axis, keepdims=True)
        mask = np.broadcast_to(everywhere, mask.shape)
    if not mask.any():
        hint = "; give it as it is stored, before ImageJ's calibration"
        warn(f"no pixel has the value {value:g}{hint * is_calibrated(picture.metadata.display)}")
    return mask


def _equal(pixels: Array, value: float) -> Array:
    """At the pixels' precision. Programs print the ends of float32 with 6 to 17 digits."""
    if abs(abs(value) / _LARGEST_SINGLE - 1) < _SIX_DIGITS:
        low, high = np.sort(value * np.array([1 - _SIX_DIGITS, 1 + _SIX_DIGITS]))
        return (low < pixels) & (pixels < high)
    with np.errstate(over="ignore"):  # a value beyond the type is not its infinity
        return (pixels == value) & (np.isinf(pixels) == np.isinf(value))


def read_mask(path: str, picture: Picture, stored_axes: str) -> Array:
    """True where the file is neither 0 nor transparent. `stored_axes` are those before --axes."""
    drawn = read_picture(path, whole=True)
    if is_calibrated(drawn.metadata.display):  # the 0 of ImageJ's signed type is stored as 32768
        drawn = drawn._replace(pixels=calibrated(drawn.pixels, drawn.metadata))
    is_twin = drawn.pixels.shape == picture.pixels.shape
    if is_twin and (drawn.pixels.dtype == bool or "S" not in picture.axes):
        marks = Picture(drawn.pixels != 0, drawn.axes)
    else:
        marks = _without_colours(drawn)
    if is_twin and marks.axes == stored_axes:
        marks = marks._replace(axes=picture.axes)
    if _fits_by_name(marks, picture):
        marks = marks.ordered(picture.axes)
    else:
        marks = _named_by_shape(marks, picture, path)
    lacking = [i for i, axis in enumerate(picture.axes) if axis not in marks.axes]
    marked = np.broadcast_to(np.expand_dims(marks.pixels, lacking), picture.pixels.shape)
    if drawn.pixels.dtype != bool and _has_shades(drawn):
        warn(f"{path!r} has several shades, and all but 0 count as marked")
    if not marked.any():
        warn(
            f"{path!r} marks no pixel; a mask is white where data are missing, and black elsewhere"
        )
    return marked


def _without_colours(drawn: Picture) -> Picture:
    if "S" not in drawn.axes:
        return Picture(drawn.pixels != 0, drawn.axes)
    samples = np.moveaxis(drawn.pixels != 0, drawn.axes.index("S"), 0)
    marked = samples[drawn.all_but_alpha].any(axis=0)
    if drawn.has_alpha:
        marked &= samples[drawn.samples.index("A")]
    return Picture(marked, drawn.axes.replace("S", ""))


def _fits_by_name(marks: Picture, picture: Picture) -> bool:
    has_names = bool({*marks.axes} & {*"TZC"}) and "Q" not in marks.axes
    return has_names and all(
        axis in picture.axes and marks.length(axis) == picture.length(axis) for axis in marks.axes
    )


def _named_by_shape(marks: Picture, picture: Picture, path: str) -> Picture:
    """A mask may lack the channels, then time too, or be one plane for all."""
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
    shapes = " or ".join(map(str, dict.fromkeys(fitting[1:])))
    raise ValueError(
        f"the mask {path!r} has the shape {marks.pixels.shape}, and this image needs {shapes}"
    )


def _has_shades(drawn: Picture) -> bool:
    """Such as the ripples of a JPEG, which would mark more than was drawn."""
    values = (
        drawn.pixels.max(axis=drawn.axes.index("S")) if drawn.length("S") == 3 else drawn.pixels
    )
    return bool(((values != 0) & (values != values.max())).any()) and not drawn.has_alpha
