"""This package's pixel-aligned bands as a `DirectionalTransform`."""

import math
from collections.abc import Sequence

import numpy as np

from .._bands import ShearletBands
from .._runtime.types import Array
from ._protocol import Band


class AlignedBands:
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

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        return self.adjoint(coefficients)
