"""This package's two transforms as `DirectionalTransform`s."""

import math
from collections.abc import Sequence

import numpy as np

from .._bands import ShearletBands
from .._runtime.types import Array
from .._transform import Coefficients, ShearletTransform
from .._weights import conjugate_gradients
from ._protocol import Band, DirectionalTransform

Transform = ShearletTransform | ShearletBands | DirectionalTransform

NEEDS_GRID = "it is defined on the pseudo-polar grid, which only a ShearletTransform has"


class Shearlets:
    """A `ShearletTransform`, whose arrays are its low-pass and then its tiles.

    For a real image, the tiles of cones 12 and 22 are the conjugate twins of those of 11 and 21.
    They are then left out, and the rest are multiplied by √2 to keep the energy.
    """

    def __init__(self, transform: ShearletTransform, rtol: float | None = None) -> None:
        self.transform, self.shape, self.rtol = transform, transform.shape, rtol
        halved = transform.zeros().is_real
        self.keys = [key for key in transform.keys() if key[0] in (11, 21) or not halved]
        self.bands = [Band(None), *(Band(key[1], transform.orientation(key)) for key in self.keys)]
        self.gain = math.sqrt(2) if halved else 1.0

    def forward(self, image: Array) -> list[Array]:
        c = self.transform.forward(image)
        tiles = [c[key] for key in self.keys]
        for tile in tiles:
            tile *= self.gain
        return [c.lowpass, *tiles]

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.adjoint(self._unscaled(coefficients)).real

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.inverse(self._unscaled(coefficients), rtol=self.rtol).real

    def mirrors(self) -> list[int]:
        """For each band, the band of Ω¹ with s ≥ 0 whose atoms are mirror images of its own.

        If the weights or the image are not symmetric, each band stands for itself.
        """
        w = self.transform.weights
        symmetric = np.array_equal(w, w[::-1]) and np.array_equal(w, w[..., ::-1])
        if not symmetric or self.shape[0] != self.shape[1]:
            return list(range(len(self.bands)))
        index = {key: i for i, key in enumerate(self.keys, start=1)}
        return [0, *(index[10 + cone % 10, j, abs(s)] for cone, j, s in self.keys)]

    def _unscaled(self, coefficients: Sequence[Array]) -> Coefficients:
        c = self.transform.zeros()
        c.lowpass = coefficients[0]
        for key, tile in zip(self.keys, coefficients[1:], strict=True):
            np.multiply(tile, 1 / self.gain, out=c[key])
        return c


class AlignedBands:
    """A `ShearletBands` for images."""

    def __init__(self, transform: ShearletBands) -> None:
        if len(transform.shape) != 2:
            raise ValueError(
                f"the measures are for images, but these bands are for {transform.shape}"
            )
        self.transform, self.shape = transform, transform.shape
        # The lines that excite a band lie at right angles to its frequency.
        self.bands = [
            Band(int(scale), (math.degrees(math.atan2(*q)) + 90) % 180) if scale else Band(None)
            for scale, q in zip(transform.scale, transform.direction, strict=True)
        ]

    def forward(self, image: Array) -> list[Array]:
        lowpass, *details = self.transform.forward(image)
        return [lowpass.real, *details]  # an analytic low-pass has no imaginary part to count

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.adjoint(np.asarray(coefficients)).real

    inverse = adjoint  # the frame is tight


def as_directional(transform: Transform) -> DirectionalTransform:
    if isinstance(transform, ShearletTransform):
        return Shearlets(transform)
    if isinstance(transform, ShearletBands):
        return AlignedBands(transform)
    members = ("shape", "bands", "forward", "adjoint", "inverse")
    missing = [name for name in members if not hasattr(transform, name)]
    if missing:
        raise TypeError(
            "transform must be a ShearletTransform or follow DirectionalTransform, but this "
            f"{type(transform).__name__} lacks {', '.join(missing)}"
        )
    if not all(isinstance(band, Band) for band in transform.bands):
        raise TypeError("transform.bands must be a list of shearnb.measures.Band")
    return transform


def solve_gram(transform: ShearletTransform, b: Array, rtol: float) -> Array:
    """The solution x of P* w P x = b, by conjugate gradients from zero."""
    return conjugate_gradients(transform.gram, b, x0=None, rtol=rtol, maxiter=500)[0]
