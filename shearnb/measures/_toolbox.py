"""The transform that gives the published Tables 4, 7, 8 and 9, which is not the text's.

docs/evidence.md says which of its conventions were read in the authors' toolbox, and which were
inferred by matching numbers.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import scipy.fft

from .._fourier import ppft, ppft_adjoint
from .._runtime.types import DOUBLE, Array, Key
from .._transform import ShearletTransform, options_of, settings_of
from .._weights import DEFAULT_RTOL
from ._protocol import Band
from ._shearlets import solve_gram


class Toolbox:
    """The windows of `transform`, applied in the toolbox's scaling.

    There are no weights, the grid is divided by the root of its size, and each unitary tile by
    the root of its own. The weights serve only to recover an image.

    The `phased` window gives Tables 8 and 9. It multiplies row k by exp(i|k|/2), or by exp(2i|k|)
    below scale 0, and takes the columns by decreasing ℓ. Opposite cones get the same phase, so they
    are no longer conjugate, and an image recovered from damaged coefficients is complex.
    """

    def __init__(self, transform: ShearletTransform, *, phased: bool = False) -> None:
        if transform.tight:  # its Gram operator is the identity, and `inverse` needs P* w P
            transform = ShearletTransform(**{**options_of(transform), "tight": False})
        self.transform, self.phased = transform, phased
        self.tiling = settings_of(transform).tiling
        self._radial_window = cache(self.tiling.radial_window)
        self.keys, self.weights = self.tiling.keys(), transform.weights
        self.bands = [Band(None), *(Band(key[1], transform.orientation(key)) for key in self.keys)]

    def grid(self, image: Array) -> Array:
        values = ppft(image, oversampling=self.transform.oversampling)
        values /= np.sqrt(values.size)
        return values

    def tile(self, grid: Array, key: Key) -> Array:
        return scipy.fft.ifft2(self._windowed(grid, key))

    def twin_sum(self, grid: Array, key: Key) -> Array:
        """A tile plus that of the opposite cone."""
        cone, j, s = key
        first, second = (11, 12) if cone < 20 else (21, 22)
        return self.tile(grid, (first, j, s)) + self.tile(grid, (second, j, s))

    def joined_tile(self, grid: Array, j: int, s: int) -> Array:
        """A tile of cone 21. On a seam, one DFT covers it and the tile of Ω¹ that it touches."""
        block, seam = self._windowed(grid, (21, j, s)), self.tiling.max_shear(j)
        # The seam s < 0 of cone 21 is the line ωx = ωy > 0, in cone 11. The other is in cone 12.
        if j >= 0 and s == -seam:
            block = np.hstack([block[:, ::-1], self._windowed(grid, (11, j, s))])
        elif j >= 0 and s == seam:
            block = np.hstack([block, self._windowed(grid, (12, j, s))[:, ::-1]])
        return scipy.fft.ifft2(block)

    def forward(self, image: Array) -> list[Array]:
        """The low-pass, which stays on the grid as nothing ever changes it, and every tile."""
        grid, (window, rows) = self.grid(image), self._lowpass()
        return [window * grid[:, rows], *(self.tile(grid, key) for key in self.keys)]

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        """The complex solution x of P* w P x = P* w W⁻¹ c."""
        grid, (window, rows) = np.zeros(self.transform.grid_shape, complex), self._lowpass()
        grid[:, rows] = window * coefficients[0]
        for key, tile in zip(self.keys, coefficients[1:], strict=True):
            if tile.any():  # thresholds empty most tiles
                window, block = self._window_and_block(grid, key)
                block += window.conj() * scipy.fft.fft2(tile)
        grid *= self.weights
        b = np.sqrt(grid.size) * ppft_adjoint(grid)
        return solve_gram(self.transform, b, DEFAULT_RTOL[DOUBLE])

    def _windowed(self, grid: Array, key: Key) -> Array:
        return np.multiply(*self._window_and_block(grid, key))

    def _window_and_block(self, grid: Array, key: Key) -> tuple[Array, Array]:
        """A tile's window, and a view of the part of `grid` that lies under it."""
        (cone, j, s), tile, layout = key, self.tiling.tile(key), self.tiling.grid
        outwards = grid[cone // 10 - 1, layout.k_max :: 1 if cone % 10 == 1 else -1]  # by |k|
        columns = slice(tile.slopes.start + layout.n // 2, tile.slopes.stop + layout.n // 2)
        block = outwards[tile.radii.start : tile.radii.stop, columns]
        radial, angular = self._radial_window(j), self.tiling.angular_window(j, s)
        if not self.phased:
            return np.outer(radial, angular), block
        phase = np.exp(1j * np.array(tile.radii) * (0.5 if j >= 0 else 2))
        return np.outer(radial * phase, angular[::-1]), block[:, ::-1]

    def _lowpass(self) -> tuple[Array, slice]:
        centre, radius = self.tiling.grid.k_max, self.tiling.lowpass_radius
        return self.tiling.lowpass_window()[:, None], slice(centre - radius, centre + radius + 1)
