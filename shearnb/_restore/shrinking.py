"""Removing unit white noise from one plane."""

import numpy as np

from .._runtime.types import Array
from .inputs import Progress
from .passes import find_noise


def remove_unit_noise(plane: Array, workers: int | None, progress: Progress | None = None) -> Array:
    """A volume is denoised slice by slice."""
    slices = plane.reshape(-1, *plane.shape[-2:])
    result = np.empty_like(slices)
    for index, each in enumerate(slices):
        result[index] = each - find_noise(each)
        if progress is not None:
            progress((index + 1) / len(slices))
    return result.reshape(plane.shape)
