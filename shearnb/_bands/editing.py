"""Filtering for the denoiser: on checked input, in place, and several images side by side."""

from collections.abc import Callable, Sequence

import numpy as np

from .._runtime.memory.buffers import aligned_empty
from .._runtime.types import Array
from .filtering import Filtering

Edit = Callable[[int, Array], None]  # gets band i of all the images, and may change image 0's


def edit_orbits(
    plan: Filtering,
    orbits: Sequence[int],
    edit: Edit,
    spectra: Array,
    total: Array | None,
    workers: int | None,
) -> None:
    """Call `edit` on each band of the orbits. Add the first image's adjoint to `total`, if any."""
    bands = [plan.design.orbits[orbit].bands for orbit in orbits]
    shape = (max(map(len, bands), default=0), len(spectra), *plan.design.shape)
    held = aligned_empty(shape, plan.precision)
    for orbit, indices in zip(orbits, bands, strict=True):
        members = held[: len(indices)]
        plan.apply(plan.filters[orbit], spectra, list(members), workers)
        for i, images in zip(indices, members, strict=True):
            edit(i, images)
        if total is not None:
            plan.add_adjoint(plan.filters[orbit], total, list(members[:, :1]), workers)


def pixels_of(plan: Filtering, spectrum: Array, workers: int | None) -> Array:
    images = np.empty((len(spectrum), *plan.design.shape), plan.precision)
    plan.apply(plan.identity, spectrum, [images], workers)
    return images


def low_part(smaller: Filtering, spectrum: Array) -> Array:
    """The view of a mirrored spectrum that a smaller plan's spectrum corresponds to."""
    line, *outer, _ = smaller.design.shape
    return spectrum[(slice(None), *map(slice, (*outer, smaller.axes[-1].blocks, line)))]


def resampled(smaller: Filtering, spectrum: Array) -> Array:
    """The images' spectrum on fewer pixels. White noise keeps its variance, so a picture grows."""
    part = low_part(smaller, spectrum)
    low = aligned_empty(part.shape, part.dtype)
    low[...] = part
    # The last panel reaches past the smaller image's frequencies.
    panel_width = 2 * smaller.lanes
    used = smaller.design.shape[-1] - (smaller.axes[-1].blocks - 1) * panel_width
    low.reshape(*low.shape[:-2], panel_width)[..., -1, :, used:] = 0
    return low
