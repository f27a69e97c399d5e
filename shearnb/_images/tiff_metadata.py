"""What a TIFF file says of its colours and its spacing: in its tags, for ImageJ, or in OME-XML."""

from typing import Any
from xml.etree import ElementTree

import numpy as np

from .._runtime.types import Array
from .imagej import imagej_display, imagej_notes, imagej_steps
from .picture import WIDEN, Metadata, Spacing, steps_of_resolution, valid_steps

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE = 0, 1, 2, 3  # photometric interpretations
PREMULTIPLIED, STRAIGHT = 1, 2  # kinds of alpha
RESOLUTION_UNITS = {1: "", 2: "in", 3: "cm", 4: "mm", 5: "µm"}
# The tags that say what values stand for. Curves have an entry for each value of the type.
VALUE_TAGS = {290: "unit of grey response", 291: "grey response", 301: "transfer function"}
VALUE_TAGS |= {318: "white point", 319: "primaries"}
VALUE_TAGS |= {42112: "GDAL metadata", 42113: "no-data value"}
CURVE_TAGS = (291, 301)
_TEXT, SHORT, _RATIONAL = 2, 3, 5  # the types of tags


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


def tiff_metadata(page: Any, ome: ElementTree.Element | None) -> Metadata:
    profile = page.tags.valueof("InterColorProfile")
    across, down = (_ratio(page.tags.valueof(tag)) for tag in ("XResolution", "YResolution"))
    unit = RESOLUTION_UNITS.get(page.tags.valueof("ResolutionUnit", 2), "")
    steps, notes = steps_of_resolution(across, down, unit), imagej_notes(page.parent)
    display: dict[str, Any] = {}
    if ome is not None and (pixels := _ome_pixels(ome, page.index)) is not None:
        dialect, steps, display = "ome", steps | _ome_steps(pixels), _ome_display(pixels)
    elif notes:
        dialect, steps = "imagej", steps | imagej_steps(notes, across, down)
        display = imagej_display(notes, page.dtype.name)
    else:
        dialect = "planar" if page.samplesperpixel > 1 and page.planarconfig == 2 else ""
    return Metadata(
        profile=profile if isinstance(profile, bytes) else b"",
        steps=steps,
        dialect=dialect,
        display=display,
        table=_table(page, notes),
        is_inverted=_is_min_white(page) and not is_ink(page),
        tags=_value_tags(page),
    )


def _is_min_white(page: Any) -> bool:
    return bool(page.photometric == MIN_IS_WHITE and "PhotometricInterpretation" in page.tags)


def is_ink(page: Any) -> bool:
    """Whether a bit means black, as in a fax. tifffile gives a boolean array the same tag."""
    return _is_min_white(page) and page.bitspersample == 1 and not _is_array(page.parent)


def _is_array(tiff: Any) -> bool:
    """Whether the file was saved as numbers, and not as a picture."""
    return bool(tiff.is_shaped or tiff.is_ome or tiff.pages[0].software.startswith("tifffile"))


def _table(page: Any, notes: dict[str, Any]) -> bytes:
    """The colour map, if it only shows intensities, and is not the colours of an indexed image."""
    if np.shape(page.colormap) not in ((3, 2**8), (3, 2**16)) or page.samplesperpixel > 1:
        return b""
    table = page.colormap.astype(int) * (WIDEN if page.colormap.max() < 256 else 1)
    is_table = _shows_intensities(table, page, notes) if page.photometric == PALETTE else notes
    return bytes(table.astype("<u2").tobytes()) if is_table else b""


def _shows_intensities(palette: Array, page: Any, notes: dict[str, Any]) -> bool:
    if notes.get("8bitcolor") or palette.shape[1] != 2**page.bitspersample:
        return False
    if notes and not page.parent.pages[0].software:  # ImageJ itself, which marks indexed colours
        return True
    if notes or _is_array(page.parent):  # a table is smooth, where indexed colours jump
        return bool(np.abs(np.diff(palette)).max() <= palette.max() / 8)
    # An image editor may sort its indexed colours, so only a straight ramp counts here.
    ramp = np.linspace(0, palette[:, -1], palette.shape[1], axis=1)
    return bool(np.ptp(palette[:, -1]) > 0 and np.abs(palette - ramp).max() <= WIDEN)


def _value_tags(page: Any) -> tuple[tuple[int, int, int, Any], ...]:
    found = []
    for tag in filter(None, map(page.tags.get, VALUE_TAGS)):
        if tag.dtype == _TEXT and isinstance(tag.value, str):
            found.append((tag.code, _TEXT, 0, tag.value))
        elif tag.dtype in (SHORT, _RATIONAL):
            found.append((tag.code, int(tag.dtype), tag.count, np.ravel(tag.value).tolist()))
    return tuple(found)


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


def _ome_steps(pixels: ElementTree.Element) -> dict[str, Spacing]:
    keys = {axis: (f"PhysicalSize{axis}", "µm") for axis in "XYZ"} | {"T": ("TimeIncrement", "s")}
    return valid_steps(
        **{a: (pixels.get(key), pixels.get(f"{key}Unit", unit)) for a, (key, unit) in keys.items()}
    )


def _ome_display(pixels: ElementTree.Element) -> dict[str, Any]:
    channels = pixels.findall("{*}Channel")
    lists = {key: [channel.get(key) for channel in channels] for key in ("Name", "Color")}
    whole = {key: values for key, values in lists.items() if values and all(values)}
    return {"Channel": whole} if whole else {}
