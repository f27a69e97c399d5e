"""`map` for the floors above: on checked input, in place, and with the bands of guides beside."""

from collections.abc import Callable

import numpy as np

from .._runtime.buffers import aligned_empty
from .._runtime.types import Array
from .filtering import Filtering


def edit_details(
    plan: Filtering, edit: Callable[[int, Array], None], images: Array, workers: int | None
) -> Array:
    """The adjoint of the bands of images[0], without the low-pass, once `edit` has changed them.

    `edit(i, bands)` gets band i of all the images, which must be real and of the plan's precision.
    """
    orbits = plan.design.orbits
    spectra, total = plan.spectrum(images, workers), plan.zero_spectrum(1)
    held = aligned_empty((max(len(orbit.bands) for orbit in orbits), *images.shape), images.dtype)
    for orbit, filter_ in zip(orbits[1:], plan.filters[1:], strict=True):
        members = held[: len(orbit.bands)]
        plan.apply(filter_, spectra, list(members), workers)
        for i, bands in zip(orbit.bands, members, strict=True):
            edit(i, bands)
        plan.add_adjoint(filter_, total, list(members[:, :1]), workers)
    del held, members, bands
    result = np.empty_like(images[:1])
    plan.apply(plan.identity, total, [result], workers)
    return result[0]
