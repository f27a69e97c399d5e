"""The inverse of the pseudo-polar Fourier transform, by conjugate gradients."""

import math
from fractions import Fraction

from numpy.typing import ArrayLike

from .._fourier import Grid, adjoint_of_arrays, as_gains, checked_plan, ppft_plan
from .._runtime import checks
from .._runtime.memory.cache import cached
from .._runtime.public import public
from .._runtime.types import DOUBLE, Array, DType
from .designs import fitted_quadrant
from .gram import Gram, gram_kernel
from .solver import Solver

_DESIGN = "choice1"


@public
def ippft(
    grid: ArrayLike,
    *,
    m0: float | Fraction | None = None,
    rtol: float | None = None,
    maxiter: int = 500,
    x0: ArrayLike | None = None,
    workers: int | None = None,
) -> Array:
    """The image x that minimises Σ w |ppft(x) − grid|²: the solution of P* w P x = P* w grid.

    The w are the weights of Choice 1 for the default m₀; with another m₀, more steps may be needed.
    They change the result only if `grid` is no image's transform, as when it is noisy.
    Warns if the iteration stops short.

    Parameters
    ----------
    grid : array, shape (..., 2, RN + 1, N + 1)
    m0, workers
        As in `ppft`.
    rtol, maxiter, x0
        As in `ShearletTransform.inverse`.

    Returns
    -------
    complex array, shape (..., N, N)
    """
    values, workers = checks.as_numbers(grid, "grid"), checks.workers(workers)
    solver, layout = Solver(rtol, maxiter, x0, workers), Grid.of_array(values.shape)
    plan = checked_plan(layout, m0, values, 1 + math.prod(values.shape[:-3]))
    values = checks.finite(values, "grid")
    gains = as_gains(fitted_quadrant(layout, _DESIGN), plan.precision)
    right_side = adjoint_of_arrays(plan, values, gains, workers)
    return solver.solve(lambda precision: _gram(layout, plan.m0, precision), right_side)[0]


@cached
def _gram(grid: Grid, m0: Fraction, precision: DType) -> Gram:
    kernel = gram_kernel(ppft_plan(grid, m0, DOUBLE), fitted_quadrant(grid, _DESIGN), None)
    return Gram(kernel, (grid.n, grid.n), precision)
