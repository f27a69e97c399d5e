"""This package's transform as a `DirectionalTransform`."""

import math
from collections.abc import Sequence

import numpy as np

from .._bands import ShearletBands
from .._runtime.types import Array
from .._transform import Coefficients, ShearletTransform
from ._aligned import AlignedBands
from ._protocol import Band, DirectionalTransform

Transform = ShearletTransform | ShearletBands | DirectionalTransform

NEEDS_GRID = "it is defined on the pseudo-polar grid, which only a ShearletTransform has"


class Shearlets:
    """The low-pass, then the stored tiles, times √2 if each stands for its twin too."""

    def __init__(self, transform: ShearletTransform, rtol: float | None = None) -> None:
        self.transform, self.shape, self.rtol = transform, transform.shape, rtol
        halved = transform.zeros().is_real
        keys = transform.keys()
        self.keys = [key for key in keys if key[0] % 10 == 1 or not halved]
        self.bands = [Band(None), *(Band(key[1], transform.orientation(key)) for key in self.keys)]
        self.gains = [math.sqrt(2) if halved else 1.0] * len(self.keys)

    def forward(self, image: Array) -> list[Array]:
        c = self.transform.forward(image)
        tiles = [c[key] for key in self.keys]
        for tile, gain in zip(tiles, self.gains, strict=True):
            tile *= gain
        return [c.lowpass, *tiles]

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.adjoint(self._unscaled(coefficients)).real

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        return self.transform.inverse(self._unscaled(coefficients), rtol=self.rtol).real

    def mirrors(self) -> list[int]:
        """For each band, one whose atoms are mirror images of its own: a quarter of them serve."""
        w = self.transform.weights
        symmetric = np.array_equal(w, w[::-1]) and np.array_equal(w, w[..., ::-1])
        if not symmetric or self.shape[0] != self.shape[1]:
            return list(range(len(self.bands)))
        index = {key: i for i, key in enumerate(self.keys, start=1)}
        return [0, *(index[10 + cone % 10, j, abs(s)] for cone, j, s in self.keys)]

    def _unscaled(self, coefficients: Sequence[Array]) -> Coefficients:
        c = self.transform.zeros()
        c.lowpass = coefficients[0]
        for key, gain, tile in zip(self.keys, self.gains, coefficients[1:], strict=True):
            np.multiply(tile, 1 / gain, out=c[key])
        return c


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


def analyse(transform: DirectionalTransform, image: Array) -> list[Array]:
    """`forward`, with its result checked against the labels."""
    arrays = [np.asarray(values) for values in transform.forward(image)]
    if len(arrays) != len(transform.bands):
        raise ValueError(
            f"forward must return one array for each of the {len(transform.bands)} bands, "
            f"got {len(arrays)}"
        )
    return arrays
