"""The planned factors of one transform, S = W √w P E G^(−1/2).

E embeds the image in the middle of an even square. G^(−1/2) is there only in a tight frame.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from .._fourier import PPFTPlan, as_gains, ppft_plan
from .._runtime.checks import quiet_arithmetic
from .._runtime.threads import run_all, useful_workers
from .._runtime.types import DOUBLE, Array, DType, precision_of
from .._weights import Gram, InverseRoot, extreme_eigenvalues, gram_kernel, keeps_images_real
from .settings import Settings
from .windowing import Windowing

Plan = TypeVar("Plan")

_POINTS_AT_ONCE = 100_000  # the grid points of a group of small images, few enough for the cache


class Operators:
    """Plans are made on first use, for each precision, and never change afterwards."""

    def __init__(self, settings: Settings, workers: int | None) -> None:
        self.settings, self.tiling, self.workers = settings, settings.tiling, workers
        self.grid = grid = settings.grid
        self.weights = settings.compact_weights
        self.keeps_real = keeps_images_real(self.weights)
        self.gain = float(np.sqrt(self.weights.max()))  # the most that √w multiplies by
        # The pixel (height // 2, width // 2) lands on the origin.
        starts = (grid.n // 2 - side // 2 for side in settings.shape)
        self._inset = tuple(slice(a, a + b) for a, b in zip(starts, settings.shape, strict=True))
        self._plans: dict[tuple[str, DType], Any] = {}

    def in_groups(self, work: Callable[[slice, int | None], None], count: int) -> None:
        """Call work(a slice of the images, workers) until all `count` images are done.

        Small images go in groups, each on one thread. A large image gets all the threads.
        """
        points = 2 * self.grid.half_size
        size = max(_POINTS_AT_ONCE // points, 1)
        groups = [slice(start, start + size) for start in range(0, count, size)]
        threads = useful_workers(self.workers, points * count) if size > 1 else 1
        workers = self.workers if min(threads, len(groups)) == 1 else 1
        run_all(quiet_arithmetic(lambda some: work(some, workers)), groups, threads)

    def weighted_ppft(self, image: Array, workers: int | None) -> Array:
        """The halves of √w P E image, for a stack of images."""
        n, precision = self.grid.n, precision_of(image.dtype)
        square = image
        if image.shape[1:] != (n, n):
            square = np.zeros((len(image), n, n), image.dtype)
            square[:, self._inset[0], self._inset[1]] = image
        real = image.dtype.kind == "f"  # the caller has made it complex, unless `keeps_real`
        gains = self._root_weights(precision)
        return self._ppft(precision).forward(square, gains, workers, real=real)

    def weighted_ppft_adjoint(self, halves: Array, workers: int | None) -> Array:
        square = self._ppft(halves.dtype).adjoint(halves, self._root_weights(halves.dtype), workers)
        return np.ascontiguousarray(square[self._inset])

    def windowing(self, precision: DType) -> Windowing:
        return self._once("windowing", precision, lambda: Windowing(self.tiling, precision))

    def gram(self, precision: DType) -> Gram:
        def build() -> Gram:
            kernel = gram_kernel(self._ppft(DOUBLE), self.weights, self.workers)
            return Gram(kernel, self.settings.shape, precision)

        return self._once("gram", precision, build)

    @quiet_arithmetic
    def apply_gram(self, image: Array) -> Array:
        return self.gram(precision_of(image.dtype)).apply(image, self.workers)

    @quiet_arithmetic
    def gram_bounds(self, rtol: float) -> tuple[float, float]:
        return extreme_eigenvalues(self.apply_gram, self.settings.shape, rtol, real=self.keeps_real)

    def tighten(self, images: Array, workers: int | None) -> Array:
        """G^(−1/2) of each image of a stack, for a tight frame; otherwise the stack itself."""
        if not self.settings.tight:
            return images
        precision = precision_of(images.dtype)
        gram = partial(self.gram(precision).apply, workers=workers)
        return np.stack([self._inverse_root().apply(gram, image, precision) for image in images])

    def prepare(self) -> None:
        """Plan the forward transform in double precision."""
        self._ppft(DOUBLE)
        self._root_weights(DOUBLE)
        self.windowing(DOUBLE)
        if self.settings.tight:
            self._inverse_root()

    def _inverse_root(self) -> InverseRoot:
        return self._once("inverse root", DOUBLE, lambda: InverseRoot(self.gram_bounds))

    def _ppft(self, precision: DType) -> PPFTPlan:
        grid = self.grid
        return self._once("ppft", precision, lambda: ppft_plan(grid, grid.default_m0, precision))

    def _root_weights(self, precision: DType) -> Array:
        return self._once("roots", precision, lambda: as_gains(np.sqrt(self.weights), precision))

    def _once(self, name: str, precision: DType, build: Callable[[], Plan]) -> Plan:
        # No lock, which a fork could leave held: two threads may both build, and one plan is kept.
        if (name, precision) not in self._plans:
            self._plans.setdefault((name, precision), quiet_arithmetic(build)())
        return cast(Plan, self._plans[name, precision])
