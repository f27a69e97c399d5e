"""The planned factors of one transform, S = W √w P E G^(−1/2).

E embeds the image in the middle of an even square. G^(−1/2) is there only in a tight frame.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from .._fourier import as_gains, ppft_plan
from .._runtime.checks import quiet_arithmetic
from .._runtime.threads import run_all, useful_workers
from .._runtime.types import DOUBLE, Array, precision_of
from .._weights import Gram, InverseRoot, extreme_eigenvalues, gram_kernel, keeps_images_real
from .settings import Settings
from .windowing import Windowing

_POINTS_AT_ONCE = 100_000  # the grid points of a group of small images, few enough for the cache


class Operators:
    """S, S* and G = P* w P, on arrays that are already checked."""

    @quiet_arithmetic
    def __init__(self, settings: Settings, workers: int | None) -> None:
        grid, shape, weights = settings.grid, settings.shape, settings.compact_weights
        self.grid, self.shape, self.weights, self.workers = grid, shape, weights, workers
        self.keeps_real = keeps_images_real(weights)
        self.gain = float(np.sqrt(weights.max()))  # the most that √w multiplies by
        # The pixel (height // 2, width // 2) lands on the origin.
        starts = (grid.n // 2 - side // 2 for side in shape)
        self._inset = tuple(slice(a, a + b) for a, b in zip(starts, shape, strict=True))

        # Each of these takes a precision, plans for it on first use, and keeps that plan.
        self.ppft = cache(partial(ppft_plan, grid, grid.default_m0))
        self.root_weights = cache(lambda precision: as_gains(np.sqrt(weights), precision))
        self.windowing = cache(partial(Windowing, settings.tiling))
        kernel = partial(gram_kernel, self.ppft(DOUBLE), weights, workers)
        self.gram = cache(lambda precision: Gram(kernel(), shape, precision))

        # The forward transform in double precision is planned at once.
        self.root_weights(DOUBLE)
        self.windowing(DOUBLE)
        self.inverse_root = InverseRoot(self.gram_bounds) if settings.tight else None

    def forward(self, images: Array, data: Array, workers: int | None) -> None:
        """Fill each row of `data` with S image. The images must be complex unless `keeps_real`."""
        n, precision = self.grid.n, precision_of(images.dtype)
        squares = images = self._tighten(images, workers)
        if self.shape != (n, n):
            squares = np.zeros((len(images), n, n), images.dtype)
            squares[:, *self._inset] = images
        halves = self.ppft(precision).forward(squares, self.root_weights(precision), workers)
        self.windowing(precision).analyse(halves, data, workers)

    def adjoint(self, data: Array, images: Array, workers: int | None) -> None:
        """Fill each image with S* of its row of `data`."""
        precision = precision_of(data.dtype)
        for row, image in zip(data, images, strict=True):
            halves = self.windowing(precision).synthesise(row, workers)
            square = self.ppft(precision).adjoint(halves, self.root_weights(precision), workers)
            image[...] = square[self._inset]
        images[...] = self._tighten(images, workers)

    def in_groups(self, fill: Callable[..., None], sources: Array, targets: Array) -> None:
        """Run `forward` or `adjoint` on a whole stack.

        Small images go in groups, each on one thread. A large image gets all the threads.
        """
        points, count = 2 * self.grid.half_size, len(sources)
        size = max(_POINTS_AT_ONCE // points, 1)
        groups = [slice(start, start + size) for start in range(0, count, size)]
        threads = useful_workers(self.workers, points * count) if size > 1 else 1
        workers = self.workers if min(threads, len(groups)) == 1 else 1
        fill = quiet_arithmetic(fill)
        run_all(lambda some: fill(sources[some], targets[some], workers), groups, threads)

    @quiet_arithmetic
    def apply_gram(self, image: Array) -> Array:
        return self.gram(precision_of(image.dtype)).apply(image, self.workers)

    @quiet_arithmetic
    def gram_bounds(self, rtol: float) -> tuple[float, float]:
        return extreme_eigenvalues(self.apply_gram, self.shape, rtol, real=self.keeps_real)

    def _tighten(self, images: Array, workers: int | None) -> Array:
        """G^(−1/2) of each image of a stack, for a tight frame; otherwise the stack itself."""
        if self.inverse_root is None:
            return images
        gram = partial(self.gram(precision_of(images.dtype)).apply, workers=workers)
        return np.stack([self.inverse_root.apply(gram, image) for image in images])
