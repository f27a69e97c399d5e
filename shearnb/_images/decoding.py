"""What the readers of all image formats have in common."""

import math

import numpy as np

from .._runtime.memory.limit import require_memory
from .._runtime.types import Array

_COPIES = 3  # the decoder's, the array and its upright copy


class UnsupportedError(ValueError):
    """An undamaged file that cannot be read as asked. Its name is put before the message."""


def chosen_page(count: int, page: int | None) -> int:
    if page is None and count > 1:
        raise UnsupportedError(
            f"holds {count} images; choose one of 0 to {count - 1} with --page (page= in Python)"
        )
    if (page or 0) >= count:
        raise UnsupportedError(f"has no page {page}: it holds {count} image(s), counted from 0")
    return page or 0


def require_room(shape: tuple[int, ...], bytes_each: int) -> None:
    nbytes = _COPIES * math.prod(shape) * bytes_each
    require_memory(nbytes, f"declares an image of shape {shape}, which", "Crop it")


def fewest_channels(colours: Array) -> Array:
    """Looked-up palette colours, as grey if all are grey and without alpha if all are opaque."""
    keep = [0] if (colours[..., 1:3] == colours[..., :1]).all() else [0, 1, 2]
    if colours.shape[-1] == 4 and colours[..., 3].min() < np.iinfo(colours.dtype).max:
        keep.append(3)
    return colours[..., 0] if keep == [0] else colours[..., keep]


def other_colour_space(name: str) -> UnsupportedError:
    return UnsupportedError(f"holds {name} colours; save it as RGB or grey in an image editor")
