"""Writing TIFF files, in the dialect that the picture came in if that can hold it."""

from typing import Any, BinaryIO

from .._runtime.extras import require
from .picture import Metadata, Picture, Step, resolution_in
from .tiff_metadata import RESOLUTION_UNITS, TINT

OME_TYPES = ("int8", "int16", "int32", "uint8", "uint16", "uint32", "float32", "float64", "bool")
_IMAGEJ_TYPES = ("uint8", "uint16", "int16", "float32")
_OME_TIMES = ("d", "h", "min", "s", "ms", "µs", "ns", "ps")
_LARGEST_RATIO = 2**32 - 1
_LARGEST_CLASSIC = 2**32 - 2**25  # bytes of pixels that leave room for the tags


def write_tiff(file: BinaryIO, picture: Picture) -> str:
    """Returns the axes whose steps the file holds."""
    picture = picture.squeezed()
    dialect = picture.metadata.dialect
    if dialect == "imagej" and _fits_imagej(picture):
        picture = picture.ordered("TZCYXS")
        options, held = _for_imagej(picture)
    elif dialect in ("imagej", "ome") and picture.pixels.dtype.name in OME_TYPES:
        picture = _with_planes_last(picture)
        options, held = _for_ome(picture)
    else:
        picture = _with_planes_last(picture)
        options, held = _resolution_tags(picture.metadata)
        is_flat = picture.axes in ("YX", "YXS", "SYX")
        options |= {"metadata": None if is_flat else {"axes": picture.axes}, "ome": False}
    if picture.metadata.profile:
        options["iccprofile"] = picture.metadata.profile
    require("tifffile", "images").imwrite(file, picture.pixels, **_samples(picture) | options)
    return held


def _with_planes_last(picture: Picture) -> Picture:
    if picture.axes.endswith(("YXS", "SYX")):
        return picture
    if "S" not in picture.axes and picture.axes.endswith("YXC"):
        return picture
    return picture.ordered("YXS")


def _samples(picture: Picture) -> dict[str, Any]:
    """Which axis lies within the pages, and what it holds."""
    axes, colours = picture.axes, picture.length("S")
    options: dict[str, Any] = {"photometric": "rgb" if colours >= 3 else "minisblack"}
    if picture.has_alpha:
        options["extrasamples"] = ["unassalpha"]
    if axes[-1] != "X":
        options["planarconfig"] = "contig"
    elif "S" in axes or (axes.endswith("CYX") and picture.metadata.dialect == "planar"):
        options["planarconfig"] = "separate"
    return options


def _resolution_tags(metadata: Metadata) -> tuple[dict[str, Any], str]:
    own = metadata.steps["X"].symbol if "X" in metadata.steps else ""
    code = {"": 1, "in": 2}.get(own, 3)
    resolution = resolution_in(metadata, RESOLUTION_UNITS[code])
    if not resolution or not _are_ratios(resolution):
        return {}, ""
    return {"resolution": resolution, "resolutionunit": code}, "XY"


def _are_ratios(values: tuple[float, float]) -> bool:
    return all(1 / _LARGEST_RATIO < value < _LARGEST_RATIO for value in values)


def _fits_imagej(picture: Picture) -> bool:
    types = ("uint8",) if "S" in picture.axes else _IMAGEJ_TYPES
    return (
        picture.pixels.dtype.name in types
        and picture.length("S") != 2
        and ("Q" not in picture.axes or picture.axes in ("QYX", "QYXS"))
        and picture.pixels.nbytes < _LARGEST_CLASSIC
    )


def _for_imagej(picture: Picture) -> tuple[dict[str, Any], str]:
    def escaped(step: Step) -> str:
        return "".join(c if " " <= c <= "~" else f"\\u{ord(c):04X}" for c in step.unit)

    steps = picture.metadata.steps
    notes = {**picture.metadata.display, "axes": picture.axes.replace("Q", "Z")}
    options, held = _resolution_tags(picture.metadata)
    if "X" in steps and steps["X"].unit:
        resolution = resolution_in(picture.metadata, steps["X"].unit)
        if resolution and _are_ratios(resolution):
            options, held = {"resolution": resolution, "resolutionunit": 1}, "XY"
            notes["unit"] = escaped(steps["X"])
    for axis, key, unit_key in [("Z", "spacing", "zunit"), ("T", "finterval", "tunit")]:
        if axis in steps:
            notes[key], held = steps[axis].size, held + axis
            if escaped(steps[axis]) not in ("", "sec", notes.get("unit")):
                notes[unit_key] = escaped(steps[axis])
    tint = notes.pop(TINT, None)
    if tint is not None and picture.pixels.dtype == "uint8":
        options |= {"colormap": tint, "photometric": "palette"}
    return options | {"imagej": True, "metadata": notes}, held


def _for_ome(picture: Picture) -> tuple[dict[str, Any], str]:
    options, held = _resolution_tags(picture.metadata)
    notes: dict[str, Any] = {"axes": picture.axes}
    channels = picture.metadata.display.get("Channel")
    if channels and len(channels["Name"]) == picture.length("C") and picture.axes[-1] != "C":
        notes["Channel"] = channels
    for axis, step in picture.metadata.steps.items():
        if step.symbol in _OME_TIMES if axis == "T" else step.per("m"):
            key = "TimeIncrement" if axis == "T" else f"PhysicalSize{axis}"
            notes[key], notes[f"{key}Unit"], held = step.size, step.symbol, held + axis
    return options | {"ome": True, "metadata": notes}, held
