"""The digital shearlet system: which tiles there are, where they lie, and their windows."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._fourier import CONES, Grid
from .._runtime.types import Array, Key
from ..windows import Ramp, bump_window, scaling_window, wavelet_window


def ceil_log(value: int, base: int) -> int:
    return next(power for power in range(value) if base**power >= value)


def all_scales(grid: Grid, dilation: int) -> range:
    """The scales j_L, …, j_H whose windows meet the grid."""
    return range(-ceil_log(grid.oversampling // 2, dilation), ceil_log(grid.n, dilation) + 1)


def ramp_points(grid: Grid, dilation: int) -> Array:
    """Every x ≤ ½ at which a window on this grid takes ν(x) or ν(1 − x).

    V takes multiples of 1/N. W rises over the radii between two peaks, and the number of those is
    greatest at the finest scale, where it is a multiple of the number at every other scale.
    """
    finest = all_scales(grid, dilation)[-1]
    rise = (dilation**finest - dilation ** (finest - 1)) * grid.oversampling // 2
    return np.concatenate([np.arange(steps // 2 + 1) / steps for steps in (grid.n, rise)])


@dataclass(frozen=True)
class TileSupport:
    """The support of a window within its cone, and the place of its coefficients."""

    radii: range  # |k|
    slopes: range  # ℓ
    offset: int  # within the cone's coefficients

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.radii), len(self.slopes)

    @property
    def size(self) -> int:
        return len(self.radii) * len(self.slopes)


class Tiling:
    """The tiles of one cone, which are the same in all four, and the low-pass."""

    def __init__(self, grid: Grid, nu: Ramp, dilation: int, n_scales: int) -> None:
        self.grid, self.nu, self.dilation = grid, nu, dilation
        self.scales = all_scales(grid, dilation)[-n_scales:]
        self.tiles: dict[tuple[int, int], TileSupport] = {}
        self.cone_size = 0
        for j in self.scales:
            radii = self._radii(j)
            for s in self.shears(j):
                self.tiles[j, s] = TileSupport(radii, self._slopes(j, s), self.cone_size)
                self.cone_size += self.tiles[j, s].size
        self.lowpass_radius = min(math.ceil(self._peak(self.scales[0])), grid.k_max)
        self.lowpass_shape = (2, 2 * self.lowpass_radius + 1, grid.n + 1)
        self.lowpass_size = math.prod(self.lowpass_shape)

    def keys(self, *, real: bool = False) -> list[Key]:
        """The keys of all tiles, or of the ones that are stored for a real image."""
        cones = (11, 21) if real else (11, 12, 21, 22)
        return [(cone, j, s) for cone in cones for j, s in self.tiles]

    def tile(self, key: Key) -> TileSupport:
        """The tile of a user's key."""
        integers = isinstance(key, tuple) and all(isinstance(i, int | np.integer) for i in key)
        if not integers or len(key) != 3:
            raise KeyError(
                f"a key is three integers (cone, scale, shear), got {key!r}. The approximation is "
                "c.lowpass, and an image of a batch is c.select(i); to change tiles by scale or "
                "by size, use c.map or shearnb.threshold"
            )
        cone, j, s = key
        if cone not in CONES:
            raise KeyError(f"no cone {cone}: the cones are 11, 12, 21 and 22")
        if j not in self.scales:
            raise KeyError(f"no scale {j}: scales run from {self.scales[0]} to {self.scales[-1]}")
        if (j, s) not in self.tiles:
            top = self.max_shear(j)
            raise KeyError(f"no shear {s} at scale {j}: its shears run from {-top} to {top}")
        return self.tiles[j, s]

    def view(self, data: Array, key: Key) -> Array:
        """A tile within a buffer of coefficients that stores it."""
        tile = self.tile(key)
        start = self.lowpass_size + CONES.index(key[0]) * self.cone_size + tile.offset
        return data[..., start : start + tile.size].reshape(data.shape[:-1] + tile.shape)

    def orientation(self, key: Key) -> float:
        """Sector 1 responds to the lines v = t·u, and sector 2 to u = t·v, with t = s / 2ʲ."""
        self.tile(key)
        cone, j, s = key
        angle = math.degrees(math.atan(s / max(self.max_shear(j), 1)))
        return (angle if cone in (11, 12) else 90 - angle) % 180

    def stored_size(self, *, real: bool) -> int:
        return self.lowpass_size + (2 if real else 4) * self.cone_size

    def max_shear(self, j: int) -> int:
        """2ʲ, or 2^⌊j/2⌋ for dyadic scales. Below j = 0 one tile spans the cone."""
        return 0 if j < 0 else 1 << int(j if self.dilation == 4 else j // 2)

    def shears(self, j: int) -> range:
        return range(-self.max_shear(j), self.max_shear(j) + 1)

    def radial_window(self, j: int) -> Array:
        """W(d⁻ʲ · 2k/R) on the rows of the tiles of scale j."""
        radii = np.array(self.tiles[j, 0].radii)
        return wavelet_window(radii / float(self._peak(j)), nu=self.nu, dilation=self.dilation)

    def angular_window(self, j: int, s: int) -> Array:
        """V(s − 2ʲ · 2ℓ/N) on the columns of the tile. Below j = 0 this is V(0) = 1."""
        n, slopes = self.grid.n, np.array(self.tiles[j, s].slopes)
        return bump_window((s * n - 2 * self.max_shear(j) * slopes) / n, nu=self.nu)

    def lowpass_window(self) -> Array:
        """W₀(d^−j_L · 2k/R) on the rows of the low-pass."""
        k = np.arange(-self.lowpass_radius, self.lowpass_radius + 1)
        peak = float(self._peak(self.scales[0]))
        return scaling_window(k / peak, nu=self.nu, dilation=self.dilation)

    def _peak(self, j: int) -> Fraction:
        """The radius k at which the window of scale j is one."""
        return Fraction(self.dilation) ** j * self.grid.oversampling / 2

    def _radii(self, j: int) -> range:
        inner, outer = math.ceil(self._peak(j - 1)), math.floor(self._peak(j + 1))
        return range(inner, min(outer, self.grid.k_max) + 1)

    def _slopes(self, j: int, s: int) -> range:
        """The support of V, (s − 1) N/2 ≤ 2ʲ ℓ ≤ (s + 1) N/2, as far as it lies in the cone."""
        seam, top = self.grid.n // 2, self.max_shear(j)
        if top == 0:
            return range(-seam, seam + 1)
        first, last = math.ceil(Fraction(seam * (s - 1), top)), seam * (s + 1) // top
        return range(max(first, -seam), min(last, seam) + 1)
