"""What ImageJ keeps beside the pixels of a TIFF, as its FileSaver writes it."""

import re
from dataclasses import replace
from typing import Any

from .._runtime.extras import require
from .calibration import CURVE_KEYS, STORED_TYPE
from .picture import WIDEN, Metadata, Spacing, steps_of_resolution, valid_steps

ORIGIN_KEYS = ("xorigin", "yorigin", "zorigin", "inverty")
NUMBER_KEYS = (*CURVE_KEYS, *ORIGIN_KEYS, "min", "max", "fps", "loop", "hyperstack")
TEXT_KEYS = ("Info", "Labels", "Properties")
_OTHER_KEYS = ("vunit", "mode", "LUTs", "Ranges", "ROI", "Overlays")
# What does not apply to a single plane. "Channel" is OME's list of names and colours.
_OF_A_STACK = ("zorigin", "fps", "loop", "hyperstack", "mode", "Overlays", "Labels", "Channel")


def imagej_notes(tiff: Any) -> dict[str, Any]:
    """ImageJ's metadata, with the units still escaped. Only newer tifffiles would unescape them."""
    description = tiff.pages.first.imagej_description or ""
    units = re.findall(r"^([tvyz]?unit)=(.*)", description, re.MULTILINE)
    return (tiff.imagej_metadata or {}) | {key: text.strip() for key, text in units}


def unescaped(text: str) -> str:
    return re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)


def for_description(text: str) -> str:
    """What to give tifffile, so that the file has this text escaped once, as ImageJ reads it."""
    if "\\u00B5" in require("tifffile", "images").imagej_description((1, 1), unit="µ"):
        return text  # this version escapes by itself
    return "".join(c if " " <= c <= "~" and c != "\\" else f"\\u{ord(c):04X}" for c in text)


def imagej_display(notes: dict[str, Any], dtype: str) -> dict[str, Any]:
    """The notes on how the values are shown and what they stand for."""
    display = {key: notes[key] for key in NUMBER_KEYS if isinstance(notes.get(key), int | float)}
    display |= {key: notes[key] for key in (*TEXT_KEYS, *_OTHER_KEYS) if key in notes}
    if "LUTs" in display and not isinstance(display["LUTs"], list):
        display["LUTs"] = [display["LUTs"]]
    # tifffile makes a hyperstack unless told not to, and gives nothing else a mode.
    display["hyperstack"] = bool(notes.get("hyperstack") or "mode" in notes)
    return display | {STORED_TYPE: dtype}


def of_one_plane(metadata: Metadata, index: int, tiff: Any) -> Metadata:
    """What a stack's metadata say of one page. It takes the table and the range of its channel."""
    steps = {axis: step for axis, step in metadata.steps.items() if axis in "YX"}
    display = {key: value for key, value in metadata.display.items() if key not in _OF_A_STACK}
    channels = imagej_notes(tiff).get("channels", 1)
    channel, tables, ranges = index % channels, display.pop("LUTs", ()), display.pop("Ranges", ())
    if len(ranges) == 2 * channels:
        display["min"], display["max"] = ranges[2 * channel : 2 * channel + 2]
    if len(tables) == channels and metadata.display.get("mode") != "grayscale":
        table = (tables[channel].astype("<u2") * WIDEN).tobytes()
        metadata = replace(metadata, table=table, is_inverted=False)
    return replace(metadata, steps=steps, display=display)


def imagej_steps(notes: dict[str, Any], across: Any, down: Any) -> dict[str, Spacing]:
    def unit(key: str, default: str) -> str:
        return unescaped(notes[key]) if key in notes else default

    length = unit("unit", "")
    steps = steps_of_resolution(across, down, length) if length else {}
    if steps:
        steps["Y"] = Spacing(steps["Y"].size, unit("yunit", length))
    # ImageJ leaves out a spacing of 1.
    spacing = notes.get("spacing", 1 if length and notes.get("slices", 1) > 1 else None)
    return steps | valid_steps(
        Z=(spacing, unit("zunit", length)), T=(notes.get("finterval"), unit("tunit", "sec"))
    )


def plain_display(display: Any) -> dict[str, Any]:
    """The numbers and short words of a display, which a coefficient file can record."""
    kinds: dict[str, Any] = dict.fromkeys(NUMBER_KEYS, int | float)
    kinds |= {"vunit": str | int, "mode": str, STORED_TYPE: str}
    return {
        key: value for key, value in dict(display).items() if isinstance(value, kinds.get(key, ()))
    }
