"""The names, for warnings, of the metadata that a format may be unable to hold.

Each writer returns the names of those that it held. The others that the picture has are lost.
"""

from .calibration import is_calibrated
from .imagej import ORIGIN_KEYS
from .picture import Metadata
from .tiff_metadata import VALUE_TAGS

TABLE, CHANNEL_TABLES, INVERSION = "colour table", "channels' colours", "inverted display"
CALIBRATION, ORIGIN, PIXEL_SIZE = "calibration of values", "origin", "pixel size"
STEP_NAMES = {"X": PIXEL_SIZE, "Y": PIXEL_SIZE, "Z": "slice spacing", "T": "frame interval"}


def names_in(metadata: Metadata) -> list[str]:
    display = metadata.display
    present = {
        TABLE: metadata.table,
        INVERSION: metadata.is_inverted and not metadata.table,
        CHANNEL_TABLES: "LUTs" in display,
        CALIBRATION: is_calibrated(display),
        ORIGIN: any(display.get(key) for key in ORIGIN_KEYS),
    }
    names = [name for name, is_present in present.items() if is_present]
    names += [VALUE_TAGS[code] for code, *_ in metadata.tags]
    return names + sorted({STEP_NAMES[axis] for axis in metadata.steps})
