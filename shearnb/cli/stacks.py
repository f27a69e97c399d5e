"""Cutting a file's array into the images or volumes that are restored one by one."""

from typing import Any

import numpy as np

from .._images.picture import AXES, Picture
from .._runtime.types import Array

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
    if not named.samples:
        raise ValueError(f"S has at most 4 entries, not {named.length('S')}; channels are C")
    return named


class Pieces:
    """The parts of a picture that are restored one by one.

    Each has the axes (depth, rows, columns, channels), of which the first and the last may be
    missing. The depth is Z, or else time, or else an unnamed axis. With `are_planes` there is none.
    """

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
        self.order, self.counts = outer + inner, tuple(picture.pixels.shape[i] for i in outer)
        ends_in_alpha = picture.has_alpha and picture.has_usual_samples
        self.channel_axis: Any = None if not channels else "auto" if ends_in_alpha else -1

    def of(self, array: Array) -> list[Array]:
        """Each piece of an array of the picture's shape, as a view."""
        return [array.transpose(self.order)[index] for index in np.ndindex(self.counts)]
