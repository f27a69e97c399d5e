"""The planned factors of one transform, S = W √w P E G^(−1/2), each acting on one image.

E embeds the image in the middle of an even square. G^(−1/2) is there only in a tight frame.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from .._fourier import PPFTPlan, as_gains, ppft_plan
from .._runtime.types import DOUBLE, Array, DType, precision_of
from .._weights import Gram, InverseRoot, extreme_eigenvalues, gram_kernel, keeps_images_real, noise
from .settings import Settings
from .windowing import Windowing

Plan = TypeVar("Plan")


class Operators:
    """Plans are made on first use, for each precision, and never change afterwards."""

    def __init__(self, settings: Settings, workers: int | None) -> None:
        self.settings, self.tiling, self.workers = settings, settings.tiling, workers
        self.grid = grid = settings.grid
        self.weights = settings.compact_weights
        self.keeps_real = keeps_images_real(self.weights)
        # The pixel (height // 2, width // 2) lands on the origin.
        starts = (grid.n // 2 - side // 2 for side in settings.shape)
        self._inset = tuple(slice(a, a + b) for a, b in zip(starts, settings.shape, strict=True))
        self._plans: dict[tuple[str, DType], Any] = {}

    def weighted_ppft(self, image: Array) -> Array:
        """The halves of √w P E image."""
        n, precision = self.grid.n, precision_of(image.dtype)
        square = image
        if image.shape != (n, n):
            square = np.zeros((n, n), image.dtype)
            square[self._inset] = image
        real = self.keeps_real and image.dtype.kind == "f"
        return self._ppft(precision).forward(
            square, self._roots(precision), self.workers, real=real
        )

    def weighted_ppft_adjoint(self, halves: Array) -> Array:
        square = self._ppft(halves.dtype).adjoint(halves, self._roots(halves.dtype), self.workers)
        return np.ascontiguousarray(square[self._inset])

    def windowing(self, precision: DType) -> Windowing:
        return self._once("windowing", precision, lambda: Windowing(self.tiling, precision))

    def gram(self, precision: DType) -> Gram:
        def build() -> Gram:
            kernel = gram_kernel(self._ppft(DOUBLE), self.weights, self.workers)
            return Gram(kernel, self.settings.shape, precision)

        return self._once("gram", precision, build)

    def apply_gram(self, image: Array) -> Array:
        return self.gram(precision_of(image.dtype)).apply(image, self.workers)

    def gram_bounds(self, rtol: float) -> tuple[float, float]:
        start = noise(self.settings.shape, real=self.keeps_real)
        return extreme_eigenvalues(self.apply_gram, start, rtol)

    def tighten(self, image: Array) -> Array:
        """G^(−1/2) image for a tight frame; otherwise the image itself."""
        if not self.settings.tight:
            return image
        return self._inverse_root().apply(self.apply_gram, image, precision_of(image.dtype))

    def prepare(self) -> None:
        """Plan the forward transform in double precision."""
        self._ppft(DOUBLE)
        self._roots(DOUBLE)
        self.windowing(DOUBLE)
        if self.settings.tight:
            self._inverse_root()

    def _inverse_root(self) -> InverseRoot:
        return self._once("inverse root", DOUBLE, lambda: InverseRoot(self.gram_bounds))

    def _ppft(self, precision: DType) -> PPFTPlan:
        grid = self.grid
        return self._once("ppft", precision, lambda: ppft_plan(grid, grid.default_m0, precision))

    def _roots(self, precision: DType) -> Array:
        return self._once("roots", precision, lambda: as_gains(np.sqrt(self.weights), precision))

    def _once(self, name: str, precision: DType, build: Callable[[], Plan]) -> Plan:
        # No lock, which a fork could leave held: two threads may both build, and one plan is kept.
        if (name, precision) not in self._plans:
            self._plans.setdefault((name, precision), build())
        return cast(Plan, self._plans[name, precision])
