"""The atoms of any transform, which are its adjoint applied to single coefficients.

Their norms and frequencies let us compare transforms that scale and number their bands differently.
"""

import numpy as np
import scipy.fft

from .._runtime.memory.cache import cached_property
from .._runtime.types import Array
from ._protocol import DirectionalTransform, norm
from ._shearlets import Shearlets, Transform, as_directional

_SAME_ANGLE = 1e-6  # in degrees


class Probed:
    """A transform as the measures see it: its bands by scale and direction, and their atoms."""

    def __init__(self, transform: DirectionalTransform) -> None:
        self.transform, self.shape, self.bands = transform, transform.shape, transform.bands
        self.adjoint, self.inverse = transform.adjoint, transform.inverse
        self.scales = sorted({band.scale for band in self.bands if band.scale is not None})

    @property
    def side(self) -> int:
        """N, for the measures that draw their own N × N image."""
        n = self.shape[0]
        if tuple(self.shape) != (n, n) or n % 2 or n < 16:
            raise ValueError(
                "this measure needs a transform for square images with an even side of at least "
                f"16, got the shape {tuple(self.shape)}"
            )
        return int(n)

    def forward(self, image: Array) -> list[Array]:
        arrays = [np.asarray(values) for values in self.transform.forward(image)]
        if len(arrays) != len(self.bands):
            raise ValueError(
                f"forward must return one array for each of the {len(self.bands)} bands, "
                f"got {len(arrays)}"
            )
        return arrays

    def at_scale(self, scale: int) -> list[int]:
        return [i for i, band in enumerate(self.bands) if band.scale == scale]

    def orientations(self, scale: int) -> dict[int, float]:
        """The orientation of each band of a scale that has one, by the band's index."""
        angles = {i: self.bands[i].orientation for i in self.at_scale(scale)}
        return {i: angle for i, angle in angles.items() if angle is not None}

    def flanking(self, scale: int, degrees: float) -> list[int]:
        """The bands of a scale that are nearest to a direction on each of its two sides."""
        turns = {i: (angle - degrees) % 180 for i, angle in self.orientations(scale).items()}
        first, last = min(turns.values()) + _SAME_ANGLE, max(turns.values()) - _SAME_ANGLE
        return [i for i, turn in turns.items() if not first < turn < last]

    def aligned(self, scale: int, degrees: float) -> list[int]:
        """The bands of a scale that are nearest to a direction; several if they tie."""
        angles = self.orientations(scale)
        gaps = {i: abs((angle - degrees + 90) % 180 - 90) for i, angle in angles.items()}
        return [i for i, gap in gaps.items() if gap <= min(gaps.values()) + _SAME_ANGLE]

    def atom(self, band: int, phase: complex = 1) -> Array:
        """The real atom of the coefficient that responds most to the image's central pixel."""
        response = self._impulse_response[band]
        peak = np.unravel_index(np.argmax(np.abs(response)), response.shape)
        unit = [np.zeros(values.shape, values.dtype) for values in self._impulse_response]
        # A complex sign is z / |z|. It makes the atom positive at the central pixel.
        unit[band][peak] = phase * (np.sign(response[peak]) or 1)
        return self.adjoint(unit)

    @cached_property
    def gains(self) -> list[float]:
        """The factors that turn each band into inner products with atoms of unit norm."""
        norms = [np.sqrt(energy) for energy, _ in self._moments]
        round_off = 1e-12 * max(norms)  # a band below this is empty, and gets no gain
        return [1 / value if value > round_off else 0.0 for value in norms]

    def frequency(self, scale: int) -> float:
        """The mean of max(|ξ₁|, |ξ₂|) over a scale's atoms, by energy, in cycles per pixel."""
        energy, moment = np.sum([self._moments[i] for i in self.at_scale(scale)], axis=0)
        return max(float(moment / energy), 1e-9)  # a constant atom must have a logarithm too

    def middle_scale(self) -> int:
        """The scale whose frequency is nearest to one at which all transforms have a scale.

        The paper's scale j spans 4ʲ⁻¹ to 4ʲ⁺¹ in |ω|, and is centred near 3 · 4ʲ cycles per image.
        One such frequency lies between 0.07 and 0.28 cycles per pixel: 0.19 at N = 256.
        """
        target = 3 / self.shape[0]
        while target < 0.07:
            target *= 4
        return min(self.scales, key=lambda j: abs(np.log(self.frequency(j) / target)))

    @cached_property
    def _impulse_response(self) -> list[Array]:
        impulse = np.zeros(self.shape)
        impulse[self.shape[0] // 2, self.shape[1] // 2] = 1
        return self.forward(impulse)

    @cached_property
    def _moments(self) -> list[tuple[float, float]]:
        """The energy of each band's atom, and that energy times its frequency."""
        frequency = np.maximum.outer(*(np.abs(np.fft.fftfreq(side)) for side in self.shape))
        mirrors = list(range(len(self.bands)))
        if isinstance(self.transform, Shearlets):  # mirror images share their moments
            mirrors = self.transform.mirrors()
        moments = {}
        for band in set(mirrors):
            phases = (1, 1j) if np.iscomplexobj(self._impulse_response[band]) else (1,)
            spectra = scipy.fft.fft2([self.atom(band, phase) for phase in phases], norm="ortho")
            moments[band] = norm(spectra) ** 2, norm(spectra * np.sqrt(frequency)) ** 2
        return [moments[band] for band in mirrors]


def probed(transform: Transform) -> Probed:
    return transform if isinstance(transform, Probed) else Probed(as_directional(transform))
