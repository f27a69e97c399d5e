"""What a TIFF file says of its colours and its spacing: in its tags, for ImageJ, or in OME-XML."""

import re
from typing import Any
from xml.etree import ElementTree

from .picture import Metadata, Step, sound_steps, steps_of_resolution

RESOLUTION_UNITS = {1: "", 2: "in", 3: "cm", 4: "mm", 5: "µm"}
TINT = "colormap"  # the key, in a display, of the palette that intensities are shown with
_PROFILE_TAG, _ACROSS_TAG, _DOWN_TAG, _UNIT_TAG = 34675, 282, 283, 296
_IMAGEJ_DISPLAY = ("mode", "LUTs", "Ranges", "min", "max", "fps")


def own_ome(tiff: Any) -> ElementTree.Element | None:
    """The file's OME-XML, without the planes that lie in other files."""
    try:
        root = ElementTree.fromstring(tiff.ome_metadata or "")
    except ElementTree.ParseError:
        return None
    links = root.findall(".//{*}TiffData/{*}UUID")
    named = {link.text for link in links if link.get("FileName") == tiff.filename}
    everyone = {link.text for link in links}
    own = {root.get("UUID")} if "UUID" in root.attrib else everyone if len(everyone) == 1 else named
    for pixels in root.iterfind("{*}Image/{*}Pixels"):
        for planes in pixels.findall("{*}TiffData"):
            link = planes.find("{*}UUID")
            if link is not None and link.text in own:
                planes.remove(link)
            elif link is not None:
                pixels.remove(planes)
    return root


def tiff_metadata(tiff: Any, page: Any, ome: ElementTree.Element | None) -> Metadata:
    profile = page.tags.valueof(_PROFILE_TAG)
    profile = profile if isinstance(profile, bytes) else b""
    across, down = (_ratio(page.tags.valueof(tag)) for tag in (_ACROSS_TAG, _DOWN_TAG))
    unit = RESOLUTION_UNITS.get(page.tags.valueof(_UNIT_TAG, 2), "")
    steps = steps_of_resolution(across, down, unit)
    if ome is not None and (pixels := _ome_pixels(ome, page.index)) is not None:
        names = [channel.get("Name") for channel in pixels.iterfind("{*}Channel")]
        display = {"Channel": {"Name": names}} if names and all(names) else {}
        return Metadata(profile, b"", steps | _ome_steps(pixels), "ome", display)
    if notes := tiff.imagej_metadata:
        display = {key: notes[key] for key in _IMAGEJ_DISPLAY if key in notes}
        return Metadata(profile, b"", steps | _imagej_steps(notes, across, down), "imagej", display)
    is_planar = page.samplesperpixel > 1 and page.planarconfig == 2
    return Metadata(profile, b"", steps, "planar" if is_planar else "")


def _ratio(value: Any) -> float | None:
    return value[0] / value[1] if isinstance(value, tuple) and value[1:] and value[1] else None


def _ome_pixels(root: ElementTree.Element, index: int) -> ElementTree.Element | None:
    """The description of the image that this page belongs to: the last to start before it."""
    starts = [
        (int(planes.get("IFD", 0)), pixels)
        for pixels in root.iterfind("{*}Image/{*}Pixels")
        for planes in pixels.iterfind("{*}TiffData")
    ]
    before = [start for start in starts if start[0] <= index]
    return max(before, key=lambda start: start[0])[1] if before else None


def _ome_steps(pixels: ElementTree.Element) -> dict[str, Step]:
    keys = {axis: (f"PhysicalSize{axis}", "µm") for axis in "XYZ"} | {"T": ("TimeIncrement", "s")}
    return sound_steps(
        **{a: (pixels.get(key), pixels.get(f"{key}Unit", unit)) for a, (key, unit) in keys.items()}
    )


def _imagej_steps(notes: dict[str, Any], across: Any, down: Any) -> dict[str, Step]:
    def unit(key: str, default: str) -> str:
        text = str(notes.get(key, default))
        return re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)

    length = unit("unit", "")
    steps = steps_of_resolution(across, down, length) if length else {}
    if steps:
        steps["Y"] = Step(steps["Y"].size, unit("yunit", length))
    # ImageJ leaves out a spacing of 1.
    spacing = notes.get("spacing", 1 if length and notes.get("slices", 1) > 1 else None)
    return steps | sound_steps(
        Z=(spacing, unit("zunit", length)), T=(notes.get("finterval"), unit("tunit", "sec"))
    )
