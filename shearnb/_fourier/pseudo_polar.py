"""The pseudo-polar Fourier transform and its adjoint, on plain arrays."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.memory.limit import require_memory
from .._runtime.memory.recycling import recycled_empty
from .._runtime.public import public
from .._runtime.types import DOUBLE, Array, complex_type, precision_of
from .grid import Grid
from .pseudo_polar_plan import PPFTPlan, plan_bytes, ppft_plan


@public
def ppft(
    image: ArrayLike,
    *,
    oversampling: int = 8,
    m0: float | Fraction | None = None,
    workers: int | None = None,
) -> Array:
    """The Fourier transform of an image on the pseudo-polar grid.

    Î(ωx, ωy) = Σᵤᵥ I(u, v) exp(−2πi (u ωx + v ωy) / m₀), with I(u, v) = image[v + N/2, u + N/2].
    Entry [0, k + RN/2, ℓ + N/2] is at (ωx, ωy) = (2k/R) · (−2ℓ/N, 1); sector 1 swaps ωx and ωy.

    Parameters
    ----------
    image : array, shape (..., N, N) with N even
    oversampling : even int
        R, the number of radial samples per pixel.
    m0 : positive number, optional
        The period in frequency. The default is 2 (RN + 1) / R.
    workers : int, optional
        The most threads to use. The default is one for each core.

    Returns
    -------
    complex array, shape (..., 2, RN + 1, N + 1)
    """
    images, workers = checks.as_numbers(image, "image"), checks.workers(workers)
    shape = images.shape
    if len(shape) < 2 or shape[-1] != shape[-2] or shape[-1] % 2 or shape[-1] == 0:
        hint = checks.colour_hint(shape) or ". Pad it with zeros, as ShearletTransform does"
        raise ValueError(f"image must be square with an even side, got shape {shape}{hint}")
    grid, batch = Grid.checked(shape[-1], oversampling), shape[:-2]
    plan = checked_plan(grid, m0, images, math.prod(batch))
    images, at_risk = checks.screened(images, "image")
    result = recycled_empty("grid", batch + grid.shape, complex_type(plan.precision))
    for index in np.ndindex(batch):
        halves = plan.forward(images[index], None, workers)
        grid.join_into(halves, result[index], workers)
    if at_risk:
        checks.require_finite_result(result, images, "image")
    return result


@public
def ppft_adjoint(
    grid: ArrayLike, *, m0: float | Fraction | None = None, workers: int | None = None
) -> Array:
    """The adjoint of `ppft`: (P* J)(u, v) = Σ J(ωx, ωy) exp(+2πi (u ωx + v ωy) / m₀).

    The sum runs over every entry of the array, repeated points included. `grid` has shape
    (..., 2, RN + 1, N + 1), and the result is complex, of shape (..., N, N).
    """
    values, workers = checks.as_numbers(grid, "grid"), checks.workers(workers)
    plan = checked_plan(Grid.of_array(values.shape), m0, values, math.prod(values.shape[:-3]))
    return adjoint_of_arrays(plan, checks.finite(values, "grid"), None, workers)


@public
def grid_frequencies(n: int, *, oversampling: int = 8) -> tuple[Array, Array]:
    """The frequencies (ωx, ωy) at which `ppft` samples, as two arrays shaped like its result."""
    grid = Grid.checked(n, oversampling)
    nbytes = 10 * grid.half_size * DOUBLE.itemsize  # two arrays of four halves, and one sector
    require_memory(nbytes, f"the grid with N = {n} and oversampling {oversampling}")
    return grid.frequencies()


@checks.quiet_arithmetic
def adjoint_of_arrays(
    plan: PPFTPlan, values: Array, gains: Array | None, workers: int | None
) -> Array:
    """P* (gains · values) for a batch of clean grid arrays."""
    grid, batch = plan.grid, values.shape[:-3]
    result = np.empty((*batch, grid.n, grid.n), complex_type(plan.precision))
    for index in np.ndindex(batch):
        halves = grid.split(values[index], plan.precision, workers, real=False)
        result[index] = plan.adjoint(halves, gains, workers)
    checks.require_finite_result(result, values, "grid")
    return result


@checks.quiet_arithmetic
def checked_plan(grid: Grid, m0: float | Fraction | None, data: Array, n_grids: int) -> PPFTPlan:
    """The plan for this data, provided that it fits in memory beside `n_grids` grid arrays."""
    if m0 is not None:
        checks.positive(m0, "m0")
    period = grid.default_m0 if m0 is None else checks.exact_real(m0, "m0")
    precision = precision_of(checks.working_type(data.dtype))
    grid_bytes = 4 * grid.half_size * complex_type(precision).itemsize
    require_memory(
        plan_bytes(grid, precision) + (1 + n_grids) * grid_bytes,
        f"the pseudo-polar transform with N = {grid.n} and oversampling {grid.oversampling}",
    )
    return ppft_plan(grid, period, precision)
