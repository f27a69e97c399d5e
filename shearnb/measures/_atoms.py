"""The atoms of any transform, found by probing it. They put transforms on a common footing."""

from collections.abc import Sequence

import numpy as np
import scipy.fft

from .._runtime.memory.cache import cached_property
from .._runtime.types import Array
from ._protocol import Band, DirectionalTransform, norm
from ._shearlets import Shearlets, Transform, analyse, as_directional


class Probed:
    """A transform that remembers the norm and the frequency of each band's central atom."""

    def __init__(self, transform: DirectionalTransform) -> None:
        self.transform, self.shape, self.bands = transform, transform.shape, transform.bands

    def forward(self, image: Array) -> list[Array]:
        return analyse(self.transform, image)

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.adjoint(coefficients)

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.inverse(coefficients)

    def atom(self, band: int, phase: complex = 1) -> Array:
        """The real atom of the coefficient that responds most to the image's central pixel."""
        response = self._impulse_response[band]
        peak = np.unravel_index(np.argmax(np.abs(response)), response.shape)
        unit = [np.zeros(values.shape, values.dtype) for values in self._impulse_response]
        unit[band][peak] = phase * (np.sign(response[peak]) or 1)
        return self.adjoint(unit)

    @cached_property
    def gains(self) -> list[float]:
        """The factors that turn each band into inner products with atoms of unit norm."""
        norms = [np.sqrt(energy) for energy, _ in self._moments]
        return [1 / value if value > 1e-12 * max(norms) else 0.0 for value in norms]

    def frequency(self, scale: int) -> float:
        """The mean of max(|ξ₁|, |ξ₂|) over a scale's atoms, by energy, in cycles per pixel."""
        energy, moment = np.sum([self._moments[i] for i in at_scale(self.bands, scale)], axis=0)
        return max(float(moment / energy), 1e-9)  # a constant atom must have a logarithm too

    def middle_scale(self) -> int:
        """The scale nearest to 0.19 cycles per pixel at N = 256, or to 0.09 at N = 128 and 512.

        The paper's scales lie a factor of 4 apart, near 3 · 4ʲ cycles per image. Only there does
        every transform have a scale.
        """
        target = 3 / self.shape[0]
        while target < 0.07:
            target *= 4
        return min(scales_of(self.bands), key=lambda j: abs(np.log(self.frequency(j) / target)))

    @cached_property
    def _impulse_response(self) -> list[Array]:
        impulse = np.zeros(self.shape)
        impulse[self.shape[0] // 2, self.shape[1] // 2] = 1
        return self.forward(impulse)

    @cached_property
    def _moments(self) -> list[tuple[float, float]]:
        """The energy of each band's atom, and that energy times its frequency."""
        root = np.sqrt(np.maximum.outer(*(np.abs(np.fft.fftfreq(side)) for side in self.shape)))
        ours = self.transform
        alike = ours.mirrors() if isinstance(ours, Shearlets) else range(len(self.bands))
        moments = {}
        for band in set(alike):
            phases = (1, 1j) if np.iscomplexobj(self._impulse_response[band]) else (1,)
            spectra = scipy.fft.fft2([self.atom(band, phase) for phase in phases], norm="ortho")
            moments[band] = norm(spectra) ** 2, norm(spectra * root) ** 2
        return [moments[band] for band in alike]


def probed(transform: Transform) -> Probed:
    return transform if isinstance(transform, Probed) else Probed(as_directional(transform))


def scales_of(bands: Sequence[Band]) -> list[int]:
    return sorted({band.scale for band in bands if band.scale is not None})


def at_scale(bands: Sequence[Band], scale: int) -> list[int]:
    return [i for i, band in enumerate(bands) if band.scale == scale]


def flanking(bands: Sequence[Band], scale: int, degrees: float) -> list[int]:
    """The bands of a scale that are nearest to a direction on each of its two sides."""
    turns = {
        i: (orientation - degrees) % 180
        for i in at_scale(bands, scale)
        if (orientation := bands[i].orientation) is not None
    }
    first, last = min(turns.values()), max(turns.values())
    return [i for i, turn in turns.items() if not first + 1e-6 < turn < last - 1e-6]


def aligned(bands: Sequence[Band], scale: int, degrees: float) -> list[int]:
    """The bands of a scale that are nearest to a direction; several if they tie."""
    gaps = {
        i: abs((orientation - degrees + 90) % 180 - 90)
        for i in at_scale(bands, scale)
        if (orientation := bands[i].orientation) is not None
    }
    return [i for i, gap in gaps.items() if gap <= min(gaps.values()) + 1e-6]
