"""Filling in the masked pixels of one plane."""

from .._runtime.types import Array
from .bridging import bridge
from .inputs import Progress


def fill(plane: Array, mask: Array, workers: int | None, progress: Progress | None = None) -> Array:
    """With smooth means of the known pixels."""
    result = plane.copy()
    bridge(result, mask)
    if progress is not None:
        progress(1.0)
    return result
