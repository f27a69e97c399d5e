"""Writing TIFF files, of the kind (ImageJ, OME or plain) that was read, if that fits."""

from typing import Any, BinaryIO

from .._runtime.extras import require
from .calibration import STORED_TYPE
from .imagej import TEXT_KEYS, for_description, unescaped
from .losses import CALIBRATION, CHANNEL_TABLES, INVERSION, ORIGIN, PIXEL_SIZE, STEP_NAMES, TABLE
from .picture import BYTES_PER_COLOUR, Metadata, Picture, resolution_in
from .tiff_metadata import CURVE_TAGS, RESOLUTION_UNITS, SHORT, STRAIGHT, VALUE_TAGS

OME_TYPES = ("int8", "int16", "int32", "uint8", "uint16", "uint32", "float32", "float64", "bool")
_IMAGEJ_TYPES = ("uint8", "uint16", "int16", "float32")
_OME_TIMES = ("d", "h", "min", "s", "ms", "µs", "ns", "ps")
_LARGEST_RATIO = 2**32 - 1
_LARGEST_CLASSIC = 2**32 - 2**25  # bytes of pixels that leave room for the tags
_COLOUR_MAP_TAG = 320


def write_tiff(file: BinaryIO, picture: Picture) -> set[str]:
    """Returns the names of the metadata that the file holds."""
    picture, metadata = picture.squeezed(), picture.metadata
    dialect = metadata.dialect
    if metadata.table and dialect != "ome" and not _fits_a_palette(picture):
        dialect = "imagej"  # the only one with tables for other types
    if dialect == "imagej" and _fits_imagej(picture):
        picture = picture.ordered("TZCYXS")
        options, held = _for_imagej(picture)
    elif dialect in ("imagej", "ome") and picture.pixels.dtype.name in OME_TYPES:
        picture = _with_planes_last(_with_depth(picture))
        options, held = _for_ome(picture)
    else:
        picture = _with_planes_last(picture)
        options, held = _resolution_tags(metadata)
        is_flat = picture.axes in ("YX", "YXS", "SYX")
        options |= {"metadata": None if is_flat else {"axes": picture.axes}, "ome": False}
    options |= _sample_options(picture)
    if options["photometric"] == "miniswhite":
        held.add(INVERSION)
    has_one_sample, levels = "planarconfig" not in options, 256**picture.pixels.itemsize
    if metadata.table and TABLE not in held and has_one_sample and _fits_a_palette(picture):
        options |= {"photometric": "palette", "colormap": metadata.colours(levels)}
        held.add(TABLE)
    if metadata.profile:
        options["iccprofile"] = metadata.profile
    tags = _value_tags(metadata, levels)
    options["extratags"] = tags + options.get("extratags", [])
    require("tifffile", "images").imwrite(file, picture.pixels, **options)
    return held | {VALUE_TAGS[code] for code, *_ in tags}


def _value_tags(metadata: Metadata, levels: int) -> list[tuple[Any, ...]]:
    """For tifffile, on the first page only. A curve must have an entry for each level."""
    return [
        (code, kind, count, value.encode() if isinstance(value, str) else value, True)
        for code, kind, count, value in metadata.tags
        if code not in CURVE_TAGS or count in (levels, 3 * levels)
    ]


def _fits_a_palette(picture: Picture) -> bool:
    """A palette has an entry for each value of the type."""
    dtype, entries = picture.pixels.dtype, len(picture.metadata.table) // BYTES_PER_COLOUR
    return dtype == "uint8" or (dtype == "uint16" and entries == 2**16)


def _with_depth(picture: Picture) -> Picture:
    """One unnamed axis is depth, as when it is restored. OME would make it time."""
    is_depth = picture.axes.count("Q") == 1 and "Z" not in picture.axes
    return picture._replace(axes=picture.axes.replace("Q", "Z")) if is_depth else picture


def _with_planes_last(picture: Picture) -> Picture:
    has_channels_last = "S" not in picture.axes and picture.axes.endswith("YXC")
    is_in_order = has_channels_last or picture.axes.endswith(("YXS", "SYX"))
    return picture if is_in_order else picture.ordered("YXS")


def _sample_options(picture: Picture) -> dict[str, Any]:
    """Which axis lies within the pages, and what it holds."""
    axes, extras = picture.axes, picture.samples.lstrip("KRGB")
    grey = "miniswhite" if picture.metadata.is_inverted else "minisblack"
    options: dict[str, Any] = {"photometric": "rgb" if "R" in picture.samples else grey}
    if extras:
        options["extrasamples"] = [STRAIGHT * (extra == "A") for extra in extras]
    if axes[-1] != "X":  # samples or channels come last
        options["planarconfig"] = "contig"
    elif "S" in axes or (axes.endswith("CYX") and picture.metadata.dialect == "planar"):
        options["planarconfig"] = "separate"
    return options


def _resolution_tags(metadata: Metadata) -> tuple[dict[str, Any], set[str]]:
    """The options for tifffile and the name of the pixel size if they hold it."""
    own = metadata.steps["X"].symbol if "X" in metadata.steps else ""
    code = {"": 1, "in": 2}.get(own, 3)  # centimetres, the only metric unit of baseline TIFF
    resolution = resolution_in(metadata, RESOLUTION_UNITS[code])
    if not resolution or not _are_ratios(resolution):
        return {}, set()
    return {"resolution": resolution, "resolutionunit": code}, {PIXEL_SIZE}


def _are_ratios(values: tuple[float, float]) -> bool:
    return all(1 / _LARGEST_RATIO < value < _LARGEST_RATIO for value in values)


def _fits_imagej(picture: Picture) -> bool:
    types = ("uint8",) if "S" in picture.axes else _IMAGEJ_TYPES
    return (
        picture.pixels.dtype.name in types
        and picture.samples in ("K", "RGB", "RGBA")
        and ("Q" not in picture.axes or picture.axes in ("QYX", "QYXS"))
        and picture.pixels.nbytes < _LARGEST_CLASSIC
    )


def _for_imagej(picture: Picture) -> tuple[dict[str, Any], set[str]]:
    steps = picture.metadata.steps
    # An empty mode keeps tifffile from making one up.
    notes = {"mode": "", **picture.metadata.display, "axes": picture.axes.replace("Q", "Z")}
    notes.pop(STORED_TYPE, None)
    if "vunit" in notes:
        notes["vunit"] = unescaped(str(notes["vunit"]))
    options, held = _resolution_tags(picture.metadata)
    if "X" in steps and "Y" in steps and steps["X"].unit:
        resolution = 1 / steps["X"].size, 1 / steps["Y"].size
        if _are_ratios(resolution):
            options, held = {"resolution": resolution, "resolutionunit": 1}, {PIXEL_SIZE}
            notes["unit"] = steps["X"].unit
            if steps["Y"].unit != steps["X"].unit:
                notes["yunit"] = steps["Y"].unit
    for axis, key, unit_key in [("Z", "spacing", "zunit"), ("T", "finterval", "tunit")]:
        if axis in steps:
            notes[key] = steps[axis].size
            held.add(STEP_NAMES[axis])
            if steps[axis].unit not in ("", "sec" if axis == "T" else notes.get("unit")):
                notes[unit_key] = steps[axis].unit
    notes |= {key: for_description(text) for key, text in notes.items() if key.endswith("unit")}
    if any(key in notes for key in TEXT_KEYS):
        options["byteorder"] = ">"  # ImageJ garbles little-endian text beyond Latin-1
    if picture.metadata.table and picture.pixels.itemsize > 1:
        # ImageJ gives deeper types 256 colours too, which tifffile would refuse as a palette.
        entries = picture.metadata.colours(256).ravel().tolist()  # an array keeps its byte order
        options["extratags"] = [(_COLOUR_MAP_TAG, SHORT, len(entries), entries, False)]
        held.add(TABLE)
    # Like ImageJ, name no software: the reader then takes any colour map for a display table.
    options |= {"imagej": True, "metadata": notes, "software": False}
    return options, held | {CALIBRATION, CHANNEL_TABLES, ORIGIN}


def _for_ome(picture: Picture) -> tuple[dict[str, Any], set[str]]:
    options, held = _resolution_tags(picture.metadata)
    notes: dict[str, Any] = {"axes": picture.axes}
    channels = picture.metadata.display.get("Channel", {})
    if {*map(len, channels.values())} == {picture.length("C")} and picture.axes[-1] != "C":
        notes["Channel"] = channels
    lost = set()  # the pixel size is lost if either X or Y is
    for axis, step in picture.metadata.steps.items():
        if step.symbol in _OME_TIMES if axis == "T" else step.per("m"):
            key = "TimeIncrement" if axis == "T" else f"PhysicalSize{axis}"
            notes[key], notes[f"{key}Unit"] = step.size, step.symbol
        else:
            lost.add(STEP_NAMES[axis])
    return options | {"ome": True, "metadata": notes}, held | ({*STEP_NAMES.values()} - lost)
