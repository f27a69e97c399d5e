"""Exact shearlet bands that lie over the image."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.sparse.linalg import LinearOperator

from .._runtime import checks
from .._runtime.linear_operator import FlatTransform
from .._runtime.memory.cache import cached_property
from .._runtime.memory.limit import require_memory
from .._runtime.memory.recycling import recycled_empty
from .._runtime.public import public
from .._runtime.threads import run_all, useful_workers
from .._runtime.types import DOUBLE, Array, DType, complex_type, precision_of
from .design import Design
from .filtering import Filtering
from .noise_level import noise_levels
from .selection import by_orbit, checked_only, is_whole
from .summing import AdjointSum, fill_orbit, planes_of, sum_at

# By the number of axes: the most bands in an orbit, and the copies of the image that the spectra
# and an orbit between two passes take.
_LARGEST_ORBIT = {2: 2, 3: 4}
_WORKING_COPIES = {2: 5, 3: 7}
_PIXELS_PER_POINT = 8  # so many pixels of bands count as one point in `useful_workers`
_BYTES_PER_PIXEL_OF_A_LINE = 2048  # of scratch and padding, which matter for a thin strip
_MAP_ADVICE = (
    "Use B.map or B.each, which hold only a few bands at a time; or only=, float32 or a smaller "
    "batch"
)
_SMALLER = "Use float32, pass fewer images at once, or cut the image into blocks"


@public
class ShearletBands:
    """Cone-adapted shearlets with dyadic scales, as bands that have the image's shape.

    Band i is the image filtered by a window Hᵢ(ξ). The squares of the windows sum to 1, so the
    bands are a Parseval frame: they keep the image's energy, and the adjoint is the inverse.
    One object may be shared between threads and processes.

    Parameters
    ----------
    shape : (height, width) or (depth, height, width)
    shears : sequence of int, optional
        S for each scale, from coarse to fine. A scale has 4S directions in an image and 12S² + 1
        in a volume. The defaults are (2, 2, 4, 4), for 49 bands, and (1, 1, 1), for 40. With
        S = 0 a scale is one band of no direction, the radial window alone.
    borders : {"symmetric", "periodic"}
        Whether the image goes on as its mirror image, or wraps round.
    analytic : bool
        Give complex bands, whose modulus is free of ripples. It is the local amplitude over √2.
        A band of no direction stays real in value. Images must be real.
    workers : int, optional
        The most threads to use; by default one for each core. Results do not depend on it.
    """

    def __init__(
        self,
        shape: Sequence[int],
        *,
        shears: Sequence[int] | None = None,
        borders: str = "symmetric",
        analytic: bool = False,
        workers: int | None = None,
    ) -> None:
        self._design = Design.checked(shape, shears, borders, analytic)
        self._workers = checks.workers(workers)
        self._plans: dict[DType, Filtering] = {}

    def forward(self, image: ArrayLike, *, only: ArrayLike | None = None) -> Array:
        """The image filtered by each window Hᵢ. Band 0 is the low-pass.

        Parameters
        ----------
        image : array (..., *shape)
            Real or complex. Leading axes are a batch. float32 stays single.
        only : sequence of int, or array (n_bands,) of bool, optional
            Give these bands alone, in this order: ``only=[0, 5]``, or ``only=B.scale == 2``.
            A mask must be of booleans. Time and memory follow the bands asked for, but a band
            costs nearly as much alone as with the bands of its mirrored directions.

        Returns
        -------
        bands : array (..., n_bands, *shape)
            With `only`, the band axis has one entry for each chosen band.
        """
        chosen = checked_only(only, self.n_bands)
        orbits = by_orbit(self._design, chosen)
        # An orbit that is chosen only in part is computed into spare arrays.
        spare = max((len(each) for each in orbits.values() if not is_whole(each)), default=0)
        images, batch, at_risk = self._checked_images(image, len(chosen) + spare, _MAP_ADVICE)
        plan, shape = self._plan(images.dtype), (len(images), len(chosen), *self.shape)
        bands = recycled_empty("bands", shape, self._band_type(images.dtype))
        spectra = self._spectra(images)
        # For a single 2-D image, threads do better with an orbit each than by sharing every pass.
        by_orbits = len(images) == 1 and len(self.shape) == 2 and not spare
        threads = useful_workers(self._workers, bands.size // _PIXELS_PER_POINT) if by_orbits else 1
        workers = self._workers if threads == 1 else 1

        def fill(o: int) -> None:
            if is_whole(orbits[o]):
                fill_orbit(plan, o, spectra, [bands[:, place] for (place,) in orbits[o]], workers)
                return
            members = [np.empty(images.shape, bands.dtype) for _ in orbits[o]]
            fill_orbit(plan, o, spectra, members, workers)
            for member, places in zip(members, orbits[o], strict=True):
                bands[:, places] = member[:, None]

        run_all(fill, reversed(orbits), threads)
        if at_risk:
            checks.require_finite_result(bands, images, "image")
        return bands.reshape(*batch, *shape[1:])

    def adjoint(self, bands: ArrayLike, *, only: ArrayLike | None = None) -> Array:
        """Σᵢ of band i filtered by Hᵢ. For analytic bands it is the real part of that sum.

        Parameters
        ----------
        bands : array (..., n_bands, *shape)
            Any array of the shape that `forward` returns for the same `only`.
        only : sequence of int, or array (n_bands,) of bool, optional
            Which bands these are, as in `forward`. All others count as zero.

        Returns
        -------
        image : array (..., *shape)
        """
        chosen = checked_only(only, self.n_bands)
        array, shape = checks.as_numbers(bands, "bands"), (len(chosen), *self.shape)
        if array.shape[-len(shape) :] != shape:
            sides_fit = array.shape[1 - len(shape) :] == self.shape
            hint = ". Give adjoint the same only=" if sides_fit else ""
            raise ValueError(
                f"bands must end in the shape {shape}, as forward returns them; got "
                f"{array.shape}{hint}"
            )
        batch, dtype = array.shape[: -len(shape)], checks.working_type(array.dtype)
        self._require_memory(batch, dtype, _LARGEST_ORBIT[len(self.shape)], _SMALLER)
        total = AdjointSum(self._plan(dtype), batch, self._workers)
        by_band = np.moveaxis(array, len(batch), 0)
        for o, members in by_orbit(self._design, chosen).items():
            total.add(o, [sum_at(by_band, places) for places in members])
        images = total.image()
        checks.require_finite_result(images, array, "bands")
        # With no band chosen, the sum is real even if the input is complex.
        return images if self.analytic else images.astype(dtype, copy=False)

    def inverse(self, bands: ArrayLike) -> Array:
        """The image whose bands are nearest to these. In a Parseval frame that is the adjoint."""
        return self.adjoint(bands)

    def each(self, image: ArrayLike) -> Iterator[tuple[int, Array]]:
        """The bands of `forward` one after another, without holding them all.

        Parameters
        ----------
        image : array (..., *shape)
            It is checked and read at once. Changing it afterwards does not change the bands.

        Yields
        ------
        i : int
            Each band's index once, in no promised order.
        band : array (..., *shape)
            It may be changed and kept.

        Examples
        --------
        >>> B = ShearletBands((32, 32))
        >>> energy = np.empty(B.n_bands)
        >>> for i, band in B.each(np.ones((32, 32))):
        ...     energy[i] = np.sum(band**2)
        >>> round(energy.sum())
        1024
        """
        _, _, orbits = self._each_orbit(image)
        return (
            (i, members.pop(0))  # popped, so that a band is freed when the caller drops it
            for orbit, members in zip(self._design.orbits, orbits, strict=True)
            for i in orbit.bands
        )

    def map(self, function: Callable[[Array, int], ArrayLike], image: ArrayLike) -> Array:
        """The adjoint of the bands ``function(band, i)``, without holding them all.

        Parameters
        ----------
        function : callable
            It is called once for each band, in no promised order, on the caller's thread, and
            returns an array of the band's shape, or a number. A band has the image's shape, batch
            axes included. It may be changed, returned and kept.
        image : array (..., *shape)

        Returns
        -------
        image : array (..., *shape)
        """
        if not callable(function):
            raise TypeError("map takes the function first: B.map(function, image)")
        dtype, batch, orbits = self._each_orbit(image)
        total = AdjointSum(self._plan(dtype), batch, self._workers)
        for o, members in enumerate(orbits):
            for m, i in enumerate(self._design.orbits[o].bands):
                members[m] = _mapped(function, members[m], i)
            total.add(o, members)
            members.clear()  # frees them before the next orbit is made
        images = total.image()
        if not np.isfinite(images).all():
            raise ValueError(
                f"function returned NaN or infinity, or values so large that {images.dtype} "
                "overflows; look for a division by zero, or for a no-data value in the image"
            )
        return images

    def window(self, band: int) -> Array:
        """A band's window H, on the frequency grid of ``numpy.fft.fftn`` for `shape`.

        With periodic borders the band is ``ifftn(H * fftn(image))``. With mirrored ones that holds
        away from the borders, since the same function H filters the doubled image.

        Parameters
        ----------
        band : int

        Returns
        -------
        H : array of `shape`
            Real and not negative, with the frequency 0 first. Centre it with ``fftshift``.
        """
        i = self._checked_band(band)
        self._require_memory((), DOUBLE, len(self.shape), "Use a smaller shape")
        return self._design.window(i, np.ix_(*(2 * np.fft.fftfreq(side) for side in self.shape)))

    def atom(self, band: int) -> Array:
        """The shearlet a with ``forward(x)[band][centre] = np.vdot(a, x)``; centre = shape // 2."""
        i = self._checked_band(band)
        # The adjoint of an impulse. For analytic bands it gives real parts, so it takes two.
        units = np.array([1.0, 1j] if self.analytic else [1.0])
        self._require_memory(units.shape, units.dtype, 1, _SMALLER)
        impulses = np.zeros((len(units), 1, *self.shape), units.dtype)
        centre: Any = (..., 0, *(side // 2 for side in self.shape))
        impulses[centre] = units
        parts = self.adjoint(impulses, only=[i])
        return parts[0] - 1j * parts[1] if self.analytic else parts[0]

    def as_linear_operator(self, *, dtype: DTypeLike = float) -> LinearOperator:
        """`forward` as a SciPy operator, from flattened images to flattened bands.

        Analytic bands come as pairs of real and imaginary parts, which makes it a real matrix.
        """
        working = checks.working_type(np.dtype(dtype))
        if self.analytic and working.kind == "c":
            raise TypeError("analytic bands are for real images; pass a real dtype")
        size, shape = self.n_bands * math.prod(self.shape), (self.n_bands, *self.shape)
        return FlatTransform(
            self, lambda y: self.adjoint(y.reshape(shape)), size, working, in_pairs=self.analytic
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return self._design.shape

    @property
    def shears(self) -> tuple[int, ...]:
        return self._design.shears

    @property
    def borders(self) -> str:
        return self._design.borders

    @property
    def analytic(self) -> bool:
        return self._design.analytic

    @property
    def n_bands(self) -> int:
        return self._design.n_bands

    @property
    def scale(self) -> Array:
        """(n_bands,): 0 for the low-pass, then 1 (coarse) to len(shears)."""
        return self._design.scale

    @property
    def direction(self) -> Array:
        """(n_bands, ndim): each band's unit frequency vector, in axis order.

        The edges and ridges that excite a band lie at right angles to it. It is 0 for the low-pass
        and for a scale with S = 0.
        """
        return self._design.direction

    @cached_property
    def noise_level(self) -> Array:
        """(n_bands,): a band's standard deviation under unit white noise, away from any mirror."""
        return noise_levels(self._design)

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in asdict(self._design).items())
        return f"ShearletBands({options})"

    def __getstate__(self) -> dict[str, Any]:
        return {**asdict(self._design), "workers": self._workers}

    def __setstate__(self, state: dict[str, Any]) -> None:
        ShearletBands.__init__(self, **state)

    def _plan(self, dtype: DType) -> Filtering:
        # No lock, which a fork could leave held: two threads may both build, and one plan is kept.
        precision = precision_of(dtype)
        if precision not in self._plans:
            self._plans.setdefault(precision, Filtering(self._design, precision))
        return self._plans[precision]

    def _band_type(self, dtype: DType) -> DType:
        return complex_type(dtype) if self.analytic else dtype

    def _spectra(self, images: Array) -> list[Array]:
        plan = self._plan(images.dtype)
        return [plan.spectrum(plane, self._workers) for plane in planes_of(images)]

    def _each_orbit(self, image: ArrayLike) -> tuple[DType, tuple[int, ...], Iterator[list[Array]]]:
        """The image's working type and batch shape, and its bands: a new list for each orbit."""
        held = _LARGEST_ORBIT[len(self.shape)] + 1
        images, batch, at_risk = self._checked_images(image, held, _SMALLER)
        plan, shape, dtype = self._plan(images.dtype), images.shape, self._band_type(images.dtype)
        # For the error's message. The image itself may have changed by then.
        extreme = np.array(checks.extreme_value(images) if at_risk else 0)

        def orbits(spectra: list[Array]) -> Iterator[list[Array]]:
            for o, orbit in enumerate(self._design.orbits):
                members = [np.empty(shape, dtype) for _ in orbit.bands]
                fill_orbit(plan, o, spectra, members, self._workers)
                if at_risk:
                    checks.require_finite_result(np.array(members), extreme, "image")
                members = [member.reshape(*batch, *self.shape) for member in members]
                yield members

        return images.dtype, batch, orbits(self._spectra(images))

    def _checked_band(self, band: int) -> int:
        i = checks.integer(band, "band", minimum=-self.n_bands)
        if i >= self.n_bands:
            raise ValueError(f"band must be less than n_bands, {self.n_bands}; got {band}")
        return i % self.n_bands

    def _checked_images(
        self, image: ArrayLike, bands_held: int, advice: str
    ) -> tuple[Array, tuple[int, ...], bool]:
        """The images with one batch axis, their own batch shape, and whether bands may overflow."""
        images, ndim = checks.as_numbers(image, "image"), len(self.shape)
        if images.shape[-ndim:] != self.shape:
            hint = checks.colour_hint(images.shape) or ". Build bands for that shape"
            raise ValueError(
                f"image must end in the bands' shape {self.shape}, got {images.shape}{hint}"
            )
        if self.analytic and images.dtype.kind == "c":
            raise TypeError(
                "analytic bands are for real images; use analytic=False, or pass "
                "np.stack([image.real, image.imag])"
            )
        batch, dtype = images.shape[:-ndim], checks.working_type(images.dtype)
        self._require_memory(batch, dtype, bands_held * (2 if self.analytic else 1), advice)
        images, at_risk = checks.screened(images, "image")
        return images.reshape(-1, *self.shape), batch, at_risk

    def _require_memory(self, batch: tuple[int, ...], dtype: DType, held: int, advice: str) -> None:
        count, copies = math.prod(batch), held + _WORKING_COPIES[len(self.shape)]
        nbytes = count * math.prod(self.shape) * dtype.itemsize * copies
        nbytes += _BYTES_PER_PIXEL_OF_A_LINE * max(self.shape)
        require_memory(nbytes, f"filtering {count} image(s) of shape {self.shape}", advice)


def _mapped(function: Callable[[Array, int], ArrayLike], band: Array, i: int) -> Array:
    """function(band, i), in memory that the function's next call will not write to."""
    returned = function(band, i)
    if returned is band:
        return band
    values = checks.as_numbers(returned, f"what function returns for band {i}")
    if values.shape not in (band.shape, ()):
        raise ValueError(
            f"function must return a number or an array of the band's shape {band.shape}; for "
            f"band {i} it returned the shape {values.shape}"
        )
    dtype = complex_type(precision_of(band.dtype)) if np.iscomplexobj(values) else band.dtype
    with np.errstate(under="ignore", over="ignore"):  # `map` reports an overflow
        return np.array(np.broadcast_to(values, band.shape), dtype, order="C")


def design_of(bands: ShearletBands) -> Design:
    return bands._design
