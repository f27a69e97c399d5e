"""Filling and summing the bands of one orbit. The kernels see complex arrays as two real planes."""

from collections.abc import Sequence

import numpy as np

from .._runtime.checks import quiet_arithmetic, working_type
from .._runtime.types import Array, DType, complex_type
from .filtering import Filtering


def planes_of(array: Array) -> list[Array]:
    return [array.real, array.imag] if np.iscomplexobj(array) else [array]


def by_spectrum(bands: Sequence[Array], analytic: bool) -> list[Sequence[Array]]:
    """The planes of an orbit, for each real image that they belong to.

    A complex image is two real ones. Both planes of an analytic band belong to one.
    """
    if analytic:
        return [[plane for band in bands for plane in planes_of(band)]]
    return list(zip(*map(planes_of, bands), strict=True))


def fill_orbit(
    plan: Filtering, orbit: int, spectra: list[Array], bands: Sequence[Array], workers: int | None
) -> None:
    for spectrum, planes in zip(spectra, by_spectrum(bands, plan.design.analytic), strict=True):
        plan.apply(plan.filters[orbit], spectrum, planes, workers)


@quiet_arithmetic
def sum_at(bands: Array, places: list[int]) -> Array:
    """Σ bands[places], which is zero for no place, and for one place is no copy."""
    if len(places) == 1:
        return bands[places[0]]
    total = np.zeros(bands.shape[1:], working_type(bands.dtype))
    for place in places:
        total += bands[place]
    return total


def _is_readable(band: Array, dtype: DType) -> bool:
    """Whether the kernels can read a batch in place."""
    is_in_order = band.strides[0] >= 0 and band[:1].flags.c_contiguous
    return band.dtype == dtype and band.flags.aligned and is_in_order


class AdjointSum:
    """The spectra of Σᵢ Hᵢ · band i, for a batch."""

    def __init__(self, plan: Filtering, batch: tuple[int, ...], workers: int | None) -> None:
        self.plan, self.batch, self.workers = plan, batch, workers
        self.count = int(np.prod(batch))
        self.spectra = [plan.zero_spectrum(self.count)]

    @quiet_arithmetic
    def add(self, orbit: int, bands: Sequence[Array]) -> None:
        """Add the bands of one orbit, which may be of any type and layout."""
        plan, design = self.plan, self.plan.design
        is_complex = design.analytic or any(map(np.iscomplexobj, bands))
        dtype = complex_type(plan.precision) if is_complex else plan.precision
        bands = [band.reshape(self.count, *design.shape) for band in bands]
        layouts_differ = len({band.strides for band in bands}) > 1
        if layouts_differ or not all(_is_readable(band, dtype) for band in bands):
            bands = [np.require(band, dtype, ["C", "A"]) for band in bands]
        for i, planes in enumerate(by_spectrum(bands, design.analytic)):
            if i == len(self.spectra):
                self.spectra.append(plan.zero_spectrum(self.count))
            plan.add_adjoint(plan.filters[orbit], self.spectra[i], planes, self.workers)

    def image(self) -> Array:
        plan, shape = self.plan, self.plan.design.shape
        dtype = plan.precision if len(self.spectra) == 1 else complex_type(plan.precision)
        images = np.empty((self.count, *shape), dtype)
        for spectrum, plane in zip(self.spectra, planes_of(images), strict=True):
            plan.apply(plan.identity, spectrum, [plane], self.workers)
        return images.reshape(*self.batch, *shape)
