"""Cutting a file's array into the images or volumes that are restored one by one."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._images import AXES, Picture, read_picture
from .._runtime.types import Array
from .files import warn

_NAMES = "T time, Z depth, C channels, Y rows, X columns, S grey or RGB with any alpha"
AXES_HELP = f"what the axes are, in order, if the file does not say: {_NAMES}"


def with_axes(picture: Picture, axes: str | None) -> Picture:
    """The picture with the axes that the user named, if any."""
    if axes is None:
        return picture
    shape, named = picture.pixels.shape, picture._replace(axes=axes.upper())
    letters = set(named.axes)
    if not ({*"YX"} <= letters <= {*AXES} and len(letters) == len(axes) == len(shape)):
        raise ValueError(
            f"--axes must give each axis of the shape {shape} its own letter, with Y and X among "
            f"them ({_NAMES}); got {axes!r}"
        )
    if named.length("S") > 4:
        raise ValueError(f"S has at most 4 entries, not {named.length('S')}; channels are C")
    return named


class Pieces:
    """A piece has rows, columns, any channels last, and depth or else time unless it is a plane."""

    def __init__(self, picture: Picture, *, are_planes: bool) -> None:
        axes = picture.axes
        long = [i for i, n in enumerate(picture.pixels.shape) if n > 1]
        channels = [i for letter in "SC" for i in long if axes[i] == letter][:1]
        depths = [] if are_planes else [i for letter in "ZTQ" for i in long if axes[i] == letter]
        self.is_guessed = bool(depths) and axes[depths[0]] == "Q"
        if self.is_guessed and len(depths) > 1:
            raise ValueError(
                f"the file does not say what its axes of shape {picture.pixels.shape} are; name "
                f"them with --axes, such as --axes {'TZCYX'[-len(axes) :]} ({_NAMES})"
            )
        inner = [*depths[:1], axes.index("Y"), axes.index("X"), *channels]
        outer = [i for i in range(len(axes)) if i not in inner]
        self.order, self.grid = outer + inner, tuple(picture.pixels.shape[i] for i in outer)
        self.channel_axis: Any = None if not channels else "auto" if picture.has_alpha else -1

    def __len__(self) -> int:
        return math.prod(self.grid)

    def of(self, array: Array | None) -> Iterator[Any]:
        """Views of an array of the picture's shape."""
        for index in np.ndindex(self.grid):
            yield None if array is None else array.transpose(self.order)[index]


def read_mask(path: str, picture: Picture) -> Array:
    """True where the file is neither black nor transparent, in the picture's shape."""
    drawn = read_picture(path, whole=True)
    is_twin = drawn.pixels.shape == picture.pixels.shape
    if is_twin and (drawn.pixels.dtype == bool or "S" not in picture.axes):
        marked = drawn.pixels != 0
    else:
        marked = _spread_over(picture, _without_colours(drawn), path)
    if drawn.pixels.dtype != bool and _has_shades(drawn):
        warn(f"{path!r} has several shades, and all but 0 count as marked")
    if not marked.any():
        warn(
            f"{path!r} marks no pixel; a mask is white where data are missing, and black elsewhere"
        )
    return marked


def _without_colours(drawn: Picture) -> Array:
    marked = drawn.pixels != 0
    if "S" not in drawn.axes:
        return marked
    colours = np.moveaxis(marked, drawn.axes.index("S"), 0)
    return colours[:-1].any(axis=0) & colours[-1] if drawn.has_alpha else colours.any(axis=0)


def _spread_over(picture: Picture, marked: Array, path: str) -> Array:
    """A mask may lack the channels, then time too, or be one plane for all."""
    fitting = []
    for lacking in ("S", "SC", "SCT", "SCTZQ"):
        lengths = list(zip(picture.axes, picture.pixels.shape, strict=True))
        fitting.append(tuple(n for axis, n in lengths if axis not in lacking))
        if marked.shape == fitting[-1]:
            spread = marked.reshape([1 if axis in lacking else n for axis, n in lengths])
            return np.broadcast_to(spread, picture.pixels.shape)
    shapes = " or ".join(map(str, dict.fromkeys(fitting)))
    raise ValueError(
        f"the mask {path!r} has the shape {marked.shape}, and this image needs {shapes}"
    )


def _has_shades(drawn: Picture) -> bool:
    """Such as the ripples of a JPEG, which would mark more than was drawn."""
    values = (
        drawn.pixels.max(axis=drawn.axes.index("S")) if drawn.length("S") == 3 else drawn.pixels
    )
    return bool(((values != 0) & (values != values.max())).any()) and not drawn.has_alpha
