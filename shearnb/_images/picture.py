"""An image or a stack, with what its file says of its axes, its colours and its size."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._runtime.types import Array

# Time, depth, channels, rows, columns, colours (grey or RGB, perhaps with alpha), and unnamed.
AXES = "TZCYXSQ"
WIDEN = 257  # one step of 8-bit colour in 16 bits: 255 × 257 = 65535
BYTES_PER_COLOUR = 6  # in a colour table: red, green and blue, of 16 bits each
# What a pixel's samples usually are: grey (K), red, green, blue, alpha. U is any other.
_USUAL_SAMPLES = {1: "K", 2: "KA", 3: "RGB", 4: "RGBA"}

# Lengths under their names in OME, and then ImageJ's other spellings.
_METRES = {"km": 1e3, "m": 1.0, "dm": 0.1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "nm": 1e-9}
_METRES |= {"Å": 1e-10, "pm": 1e-12, "in": 0.0254}
_SPELLINGS = {"um": "µm", "μm": "µm", "micron": "µm", "microns": "µm", "micrometer": "µm"}
_SPELLINGS |= {"inch": "in", "inches": "in", "meter": "m", "sec": "s", "msec": "ms", "hr": "h"}
_SPELLINGS |= {"us": "µs", "usec": "µs"}
_SPELLINGS |= {"\\u00B5m": "µm"}  # from a script that escapes µ, which tifffile then escapes again


class Spacing(NamedTuple):
    """The distance or the time from one sample to the next."""

    size: float
    unit: str  # empty where the file gives only the pixels' shape

    @property
    def symbol(self) -> str:
        return _SPELLINGS.get(self.unit, self.unit)

    def per(self, unit: str) -> float | None:
        """How many steps make one `unit`; None if the units cannot be compared."""
        symbol = _SPELLINGS.get(unit, unit)
        if symbol == self.symbol:
            return 1 / self.size
        if symbol in _METRES and self.symbol in _METRES:
            return _METRES[symbol] / _METRES[self.symbol] / self.size
        return None


@dataclass(frozen=True)
class Metadata:
    profile: bytes = b""  # ICC
    png_colours: bytes = b""  # a PNG's chunks on gamma and primaries, as they were stored
    steps: Mapping[str, Spacing] = field(default_factory=dict)  # by axis
    dialect: str = ""  # the kind of TIFF: "imagej", "ome", or "planar" for channels within one page
    # Under ImageJ's or OME's own keys: calibration, ranges, origin, labels, regions and channels.
    display: Mapping[str, Any] = field(default_factory=dict)
    table: bytes = b""  # the colours that grey values are shown in: rows of R, G and B, as "<u2"
    is_inverted: bool = False  # whether 0 is shown as white; a table overrides this
    samples: str = ""  # a letter for each entry of the axis S, if they are not the usual ones
    tags: tuple[tuple[int, int, int, Any], ...] = ()  # of a TIFF, as (code, type, count, value)
    caveat: str = ""  # a warning from the reader, to be put after the file's name

    def colours(self, count: int) -> Array:
        """How so many evenly spaced values are shown, as rows of 16-bit red, green and blue."""
        if not self.table:
            ramp = np.linspace(0, 65535, count).round().astype("<u2")
            return np.tile(ramp[::-1] if self.is_inverted else ramp, (3, 1))
        table = np.frombuffer(self.table, "<u2").reshape(3, -1)
        return table[:, np.arange(count) * table.shape[1] // count]


class Picture(NamedTuple):
    pixels: Array
    axes: str  # a letter of AXES for each
    metadata: Metadata = Metadata()

    def length(self, axis: str) -> int:
        return self.pixels.shape[self.axes.index(axis)] if axis in self.axes else 1

    @property
    def samples(self) -> str:
        """What each entry of the axis S is. Empty if nothing says."""
        count, own = self.length("S"), self.metadata.samples
        return own if len(own) == count else _USUAL_SAMPLES.get(count, "")

    @property
    def has_usual_samples(self) -> bool:
        return self.samples in _USUAL_SAMPLES.values()

    @property
    def has_alpha(self) -> bool:
        return "A" in self.samples

    @property
    def all_but_alpha(self) -> list[int]:
        """The indices, along the axis S, of the samples that are not alpha."""
        return [i for i, sample in enumerate(self.samples) if sample != "A"]

    def ordered(self, order: str) -> "Picture":
        """With the axes that `order` names in that order, after any others."""
        moves = sorted(range(len(self.axes)), key=lambda i: order.find(self.axes[i]))
        axes = "".join(self.axes[i] for i in moves)
        return Picture(self.pixels.transpose(moves), axes, self.metadata)

    def squeezed(self) -> "Picture":
        """Without axes of one entry, other than rows and columns."""
        lengths = zip(self.axes, self.pixels.shape, strict=True)
        axes, shape = zip(*((a, n) for a, n in lengths if n > 1 or a in "YX"), strict=True)
        return Picture(np.reshape(self.pixels, shape), "".join(axes), self.metadata)

    def upright(self, orientation: Any) -> "Picture":
        """With an EXIF or TIFF orientation applied, 1 to 8. Viewers ignore any other value."""
        pixels, axes, metadata = self
        if orientation in (5, 6, 7, 8):
            pixels, swap = pixels.swapaxes(axes.index("Y"), axes.index("X")), {"X": "Y", "Y": "X"}
            steps = {swap.get(axis, axis): step for axis, step in metadata.steps.items()}
            metadata = replace(metadata, steps=steps)
        if orientation in (2, 3, 6, 7):
            pixels = np.flip(pixels, axes.index("X"))
        if orientation in (3, 4, 7, 8):
            pixels = np.flip(pixels, axes.index("Y"))
        return Picture(pixels, axes, metadata)


def valid_steps(**steps: tuple[Any, Any]) -> dict[str, Spacing]:
    """The steps, given as (size, unit), whose size is a positive number."""
    valid = {}
    for axis, (size, unit) in steps.items():
        with suppress(TypeError, ValueError):
            if 0 < float(size) < math.inf:
                valid[axis] = Spacing(float(size), str(unit))
    return valid


def steps_of_resolution(across: Any, down: Any, unit: str) -> dict[str, Spacing]:
    """The steps for so many pixels to a unit. Square pixels of no unit say nothing."""
    counts = valid_steps(X=(across, unit), Y=(down, unit))
    if len(counts) < 2 or (not unit and across == down == 1):
        return {}
    return {axis: Spacing(1 / count.size, unit) for axis, count in counts.items()}


def resolution_in(metadata: Metadata, unit: str) -> tuple[float, float] | None:
    """Pixels to this unit, across and down, if the metadata tell."""
    across, down = (metadata.steps[a].per(unit) if a in metadata.steps else None for a in "XY")
    return (across, down) if across and down else None


def whole_resolution(metadata: Metadata, unit: str, most: int) -> tuple[int, ...] | None:
    """The resolution for a format that holds whole numbers, if they are right to 0.1%."""
    resolution = resolution_in(metadata, unit)
    if resolution and all(n <= most and abs(round(n) - n) <= 1e-3 * n for n in resolution):
        return tuple(map(round, resolution))
    return None
