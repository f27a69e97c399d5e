"""What stored values stand for in ImageJ, and how that survives a change of their type."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._runtime.types import Array
from .picture import Metadata, Picture

# In a display, "cf" is the curve's number, "c0" to "c4" its coefficients, and "vunit" the unit.
CURVE_KEYS = ("cf", "c0", "c1", "c2", "c3", "c4", "zeroclip")
STORED_TYPE = "stored"  # the key, in a display, of the type that its curve and ranges speak of
_LAST_POLYNOMIAL, _OPTICAL_DENSITY = 3, 21  # numbers of curves
SIGNED_SHIFT = 32768  # ImageJ holds int16 as uint16, and its curves and ranges count in that

# By their numbers in ImageJ's CurveFitter, each of the stored values and the five coefficients.
_CURVES: dict[int, Callable[..., Any]] = {
    0: lambda x, a, b, c, d, e: a + b * x,
    1: lambda x, a, b, c, d, e: np.polyval([c, b, a], x),
    2: lambda x, a, b, c, d, e: np.polyval([d, c, b, a], x),
    3: lambda x, a, b, c, d, e: np.polyval([e, d, c, b, a], x),
    4: lambda x, a, b, c, d, e: a * np.exp(b * x),
    5: lambda x, a, b, c, d, e: a * x**b,
    6: lambda x, a, b, c, d, e: np.where(x == 0, -1000 * a, a * np.log(b * x)),
    7: lambda x, a, b, c, d, e: d + (a - d) / (1 + (x / c) ** b),
    8: lambda x, a, b, c, d, e: np.where(x > a, b * (x - a) ** c * np.exp((a - x) / d), 0),
    9: lambda x, a, b, c, d, e: a + b * np.log(x - c),
    10: lambda x, a, b, c, d, e: np.where(
        (a <= x) & (x < d), c * ((x - a) / (d - x)) ** (1 / b), 0
    ),
    11: lambda x, a, b, c, d, e: a * np.exp(-b * x) + c,
    12: lambda x, a, b, c, d, e: a + (b - a) * np.exp(-(((x - c) / d) ** 2) / 2),
    13: lambda x, a, b, c, d, e: a * (1 - np.exp(-b * x)) + c,
}


def is_calibrated(display: Mapping[str, Any]) -> bool:
    """Whether ImageJ reads the stored values through a curve."""
    stored, curve = display.get(STORED_TYPE), display.get("cf")
    if "vunit" not in display or stored not in ("uint8", "uint16", "int16"):
        return False
    if curve == _OPTICAL_DENSITY:
        return bool(stored == "uint8")
    return curve in _CURVES and "c0" in display and "c1" in display


def calibrated(pixels: Array, metadata: Metadata) -> Array:
    """The values that ImageJ reads, in `float64`, for stored ones of a calibrated picture."""
    display, x = metadata.display, np.array(pixels, np.float64)
    with np.errstate(all="ignore"):
        if display["cf"] == _OPTICAL_DENSITY:
            return np.log10(255 / np.maximum(255 - x if _darkens(metadata) else x, 0.5))
        x += SIGNED_SHIFT if display[STORED_TYPE] == "int16" else 0
        terms = (np.float64(display.get(f"c{i}", 0)) for i in range(5))
        # Denoising may overshoot 0, below which most curves are not defined.
        x = x if display["cf"] <= _LAST_POLYNOMIAL else x.clip(0)
        values = _CURVES[display["cf"]](x, *terms)
    return values.clip(0) if display.get("zeroclip") else values


def _darkens(metadata: Metadata) -> bool:
    """Whether larger values are shown darker."""
    table = metadata.colours(256)
    return bool((np.diff(table.sum(axis=0, dtype=int)) <= 0).all())


def retyped(picture: Picture) -> Picture:
    """After a change of type, keep what ImageJ reads. Floats get the curve applied to them."""
    pixels, axes, metadata = picture
    display, new_type = metadata.display, pixels.dtype.name
    old_type = display.get(STORED_TYPE, new_type)
    if old_type == new_type:
        return picture
    if old_type == "uint8":  # its default range; other types are shown from least to greatest value
        display = {"min": 0, "max": 255, **display}
    shift = SIGNED_SHIFT if old_type == "int16" else 0
    display = _with_ranges(display, lambda ends: ends - shift)
    if is_calibrated(display) and pixels.dtype.kind == "f":  # ImageJ has no curve for floats
        pixels, metadata = _curve_applied(pixels, replace(metadata, display=display), shift)
        display = _without_curve(metadata.display)
    elif old_type == "int16" or display.get("cf") == _OPTICAL_DENSITY:  # fits only the old type
        display = _without_curve(display)
    if old_type == "float32" and pixels.dtype.kind == "u" and "vunit" in display:
        display |= {"cf": 0, "c0": 0.0, "c1": 1.0}  # y = x: integers have a unit only with a curve
    return Picture(pixels, axes, replace(metadata, display=display | {STORED_TYPE: new_type}))


def _curve_applied(pixels: Array, metadata: Metadata, shift: int) -> tuple[Array, Metadata]:
    """The calibrated values, and the metadata that show them as the stored ones were shown."""
    # A slice at a time, to need no float64 copy of the whole.
    pixels = np.stack([calibrated(part, metadata).astype(pixels.dtype) for part in pixels])
    display = _with_ranges(metadata.display, lambda ends: np.sort(calibrated(ends, metadata)))
    dark, bright = calibrated(np.array([1, 254]) - shift, metadata)  # within any type's range
    if bright < dark:  # a falling curve would invert the display, so reverse the tables too
        metadata = replace(metadata, table=metadata.colours(256)[:, ::-1].tobytes())
        if "LUTs" in display:
            display["LUTs"] = [np.array(each[:, ::-1]) for each in display["LUTs"]]
    return pixels, replace(metadata, display=display)


def _with_ranges(display: Mapping[str, Any], change: Callable[[Array], Array]) -> dict[str, Any]:
    """A copy in which `change` has mapped each range that is shown, as a pair (low, high)."""
    new = dict(display)
    if "min" in new and "max" in new:
        new["min"], new["max"] = change(np.array([new["min"], new["max"]], float)).tolist()
    if "Ranges" in new:  # a pair for each channel, in one flat list
        new["Ranges"] = change(np.array(new["Ranges"], float).reshape(-1, 2)).ravel().tolist()
    return new


def _without_curve(display: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in display.items() if key not in CURVE_KEYS}
