"""The pseudo-polar grid, and the *halves* in which the kernels keep it.

A grid array is indexed ``[sector, k + RN/2, ℓ + N/2]``, with the radius k and the slope ℓ. A half
is one sector's rows k ≥ 0 or k ≤ 0, by increasing |k| and stored as panels. The halves come in the
order of `CONES`: first k ≥ 0 of both sectors, then k ≤ 0. Row −k of a real image's grid is the
conjugate of row k, so only its first two halves are kept.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._runtime import checks
from .._runtime.memory.buffers import pack, panel_shape, scratch, unpack
from .._runtime.threads import run_all, useful_workers
from .._runtime.types import Array, DType, complex_type

CONES = (11, 21, 12, 22)  # the digits are the sector, and 1 for k ≥ 0 or 2 for k ≤ 0
_COPIES_PER_POINT = 4  # so many take as long as one grid point, the unit of `useful_workers`


@dataclass(frozen=True)
class Grid:
    """The grid Ω_R of an N × N image, with n = N and oversampling = R."""

    n: int
    oversampling: int

    @classmethod
    def checked(cls, n: int, oversampling: int) -> "Grid":
        return cls(checks.integer(n, "n", minimum=2, even=True), checks.oversampling(oversampling))

    @classmethod
    def of_array(cls, shape: tuple[int, ...]) -> "Grid":
        if len(shape) >= 3 and shape[-3] == 2:
            rows, n = shape[-2] - 1, shape[-1] - 1
            if n > 0 and rows > 0 and n % 2 == 0 and rows % (2 * n) == 0:
                return cls(n, rows // n)
        raise ValueError(
            f"grid must have shape (..., 2, R*N + 1, N + 1) with even R and N, as ppft returns "
            f"it; got {shape}"
        )

    @property
    def k_max(self) -> int:
        return self.oversampling * self.n // 2

    @property
    def shape(self) -> tuple[int, int, int]:
        return 2, 2 * self.k_max + 1, self.n + 1

    @property
    def half_size(self) -> int:
        return (self.k_max + 1) * (self.n + 1)

    @property
    def default_m0(self) -> Fraction:
        return Fraction(2 * (2 * self.k_max + 1), self.oversampling)

    def frequencies(self) -> tuple[Array, Array]:
        """(ωx, ωy) of every entry of a grid array."""
        radius = np.arange(-self.k_max, self.k_max + 1)[:, None] * (2 / self.oversampling)
        across = -radius * np.linspace(-1, 1, self.n + 1)
        along = np.broadcast_to(radius, across.shape)
        return np.stack([across, along]), np.stack([along, across])

    def new_halves(self, precision: DType, *, real: bool, images: int = 1) -> Array:
        """Uninitialised halves, in scratch memory."""
        shape = panel_shape(self.k_max + 1, self.n + 1, precision)
        return scratch("halves", (images * (2 if real else 4), *shape), precision)

    def half(self, halves: Array, h: int) -> Array:
        """One half as a new array, indexed [|k|, ℓ + N/2]."""
        rows = np.empty((self.k_max + 1, self.n + 1), complex_type(halves.dtype))
        unpack(halves[h], rows)
        return rows

    def centres(self, halves: Array, images: int, radius: int) -> Array:
        """The rows |k| ≤ radius of each image's grid, as a new array."""
        real, imag = halves[:, :, : radius + 1].transpose(3, 0, 2, 1, 4)  # [half, k, panel, lane]
        rows = (real + 1j * imag).reshape(images, -1, radius + 1, real[0, 0].size)
        negative = rows.conj() if rows.shape[1] == 2 else rows[:, 2:]
        return np.concatenate([negative[:, :, :0:-1], rows[:, :2]], axis=2)[..., : self.n + 1]

    def join_into(self, halves: Array, rows: Array, workers: int | None) -> None:
        """Fill a grid array from the halves."""
        real, centre = len(halves) == 2, rows.shape[1] // 2

        def copy(sector: int) -> None:
            negative = halves[sector if real else sector + 2]
            unpack(negative, rows[sector, centre::-1], conjugate=real)
            unpack(halves[sector], rows[sector, centre:])

        run_all(copy, range(2), useful_workers(workers, rows.size // _COPIES_PER_POINT))

    def split(self, rows: Array, precision: DType, workers: int | None, *, real: bool) -> Array:
        """Halves from a grid array or its middle rows; if `real`, of its conjugate-even part."""
        if real:
            rows = (rows + rows[:, ::-1].conj()) / 2
        halves, centre = self.new_halves(precision, real=real), rows.shape[1] // 2

        def copy(h: int) -> None:
            pack(rows[h % 2, centre :: 1 if h < 2 else -1], halves[h])

        run_all(copy, range(len(halves)), useful_workers(workers, rows.size // _COPIES_PER_POINT))
        return halves
