"""The transform behind the published Tables 4, 7, 8 and 9, which is not the text's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.fft

from .._fourier import ppft, ppft_adjoint
from .._runtime.types import DOUBLE, Array, Key
from .._transform import ShearletTransform, options_of, settings_of
from .._weights import DEFAULT_RTOL, conjugate_gradients
from ._protocol import Band


class Toolbox:
    """The windows of `transform`, applied as the authors' code applied them.

    There are no weights, the grid is divided by the root of its size, and the inverse DFT of a tile
    by the tile's size. The weights serve only to recover an image.

    The `phased` window is that of Tables 8 and 9. It turns row k by |k|/2 radians, or by 2|k| below
    scale 0, and takes the columns by decreasing ℓ. Opposite cones are turned the same way, so they
    are no longer twins, and an image recovered from damaged coefficients is complex.
    """

    def __init__(self, transform: ShearletTransform, *, phased: bool = False) -> None:
        if transform.tight:
            transform = ShearletTransform(**{**options_of(transform), "tight": False})
        self.transform, self.phased = transform, phased
        self.tiling = settings_of(transform).tiling
        self.keys = self.tiling.keys()
        self.bands = [Band(None), *(Band(key[1], transform.orientation(key)) for key in self.keys)]

    def grid(self, image: Array) -> Array:
        values = ppft(image, oversampling=self.transform.oversampling)
        values /= np.sqrt(values.size)
        return values

    def tile(self, grid: Array, key: Key) -> Array:
        return scipy.fft.ifft2(self._block(grid, key))

    def joined_tile(self, grid: Array, j: int, s: int) -> Array:
        """A tile of cone 21 as in Table 4: on a seam, it shares a DFT with the half it touches."""
        block, seam = self._block(grid, (21, j, s)), self.tiling.max_shear(j)
        if j >= 0 and s == -seam:
            block = np.hstack([block[:, ::-1], self._block(grid, (11, j, s))])
        elif j >= 0 and s == seam:
            block = np.hstack([block, self._block(grid, (12, j, s))[:, ::-1]])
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
                window, index = self._window(key)
                grid[index] += window.conj() * scipy.fft.fft2(tile)
        grid *= np.sqrt(grid.size) * self.transform.weights
        b = ppft_adjoint(grid)
        return conjugate_gradients(self.transform.gram, b, None, DEFAULT_RTOL[DOUBLE], 500)[0]

    def _block(self, grid: Array, key: Key) -> Array:
        window, index = self._window(key)
        return window * grid[index]

    def _window(self, key: Key) -> tuple[Array, tuple[Any, ...]]:
        """A tile's window, and the index of its block in a grid array."""
        (cone, j, s), tile, layout = key, self.tiling.tile(key), self.tiling.grid
        radii, slopes = np.array(tile.radii), np.array(tile.slopes)
        radial, angular = self.tiling.radial_window(j), self.tiling.angular_window(j, s)
        if self.phased:
            radial = radial * np.exp(1j * radii * (0.5 if j >= 0 else 2))
            slopes, angular = slopes[::-1], angular[::-1]
        k = radii if cone % 10 == 1 else -radii
        index = cone // 10 - 1, *np.ix_(k + layout.k_max, slopes + layout.n // 2)
        return np.outer(radial, angular), index

    def _lowpass(self) -> tuple[Array, slice]:
        centre, radius = self.tiling.grid.k_max, self.tiling.lowpass_radius
        return self.tiling.lowpass_window()[:, None], slice(centre - radius, centre + radius + 1)
