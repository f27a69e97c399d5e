"""Weights on the pseudo-polar grid, by name or as the user's own array."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._fourier import Grid
from .._runtime import checks
from .._runtime.memory.cache import cached
from .._runtime.memory.limit import require_memory
from .._runtime.public import public
from .._runtime.types import Array
from .fit import fit_choice1, fit_choice2, fit_choice3
from .tuning import fit_tuned

DESIGNS: dict[str, Callable[[Grid], Array]] = {
    "choice1": fit_choice1,
    "choice2": fit_choice2,
    "choice3": fit_choice3,
    "tuned": fit_tuned,
}


@public
def grid_weights(n: int, *, oversampling: int = 8, design: str = "choice1") -> Array:
    """Weights w ≥ 0 that make P* w P nearly the identity, fitted for this grid.

    They are per array entry: the centre and the seams, which the array holds more than once, have
    their weight shared among the copies.

    Parameters
    ----------
    n : even int
        The side N of the image.
    oversampling : even int
        R, the number of radial samples per pixel.
    design : {"choice1", "choice2", "choice3", "tuned"}
        The paper's three choices, or weights tuned for a small condition number.

    Returns
    -------
    array, shape (2, RN + 1, N + 1)
    """
    grid, design = Grid.checked(n, oversampling), checks.choice(design, "design", DESIGNS)
    require_memory(fit_bytes(grid), f"fitting weights for N = {n}, oversampling {oversampling}")
    return unfold(fitted_quadrant(grid, design))


def fit_bytes(grid: Grid) -> int:
    """About how much memory a fit takes: a plan, the halves and a few kernels, all in double."""
    return 80 * grid.half_size + 100 * grid.n**2  # about 10 doubles for a point, and 12 for a lag


@cached
@checks.quiet_arithmetic
def fitted_quadrant(grid: Grid, design: str) -> Array:
    quadrant = DESIGNS[design](grid)
    quadrant.flags.writeable = False
    return quadrant


def unfold(weights: Array) -> Array:
    """A new grid array from its quadrant k ≥ 0, ℓ ≥ 0 (or from a whole one)."""
    if weights.ndim == 3:
        return weights.copy()
    sector = np.pad(weights, [(length - 1, 0) for length in weights.shape], mode="reflect")
    return np.stack([sector, sector])


def checked_array(weights: ArrayLike, grid: Grid) -> Array:
    """A private, read-only copy of the user's weights."""
    array = checks.as_numbers(weights, "weights")
    if array.shape != grid.shape:
        raise ValueError(
            f"weights must be a name, None or an array of the grid's shape {grid.shape}; "
            f"got shape {array.shape}"
        )
    if np.iscomplexobj(array):
        raise TypeError("weights must be real, got complex numbers")
    array = np.array(array, float, order="C")
    checks.require_finite(array, "weights")
    if array.min() < 0 or array.max() == 0:
        raise ValueError("weights must be non-negative, and not all zero")
    array.flags.writeable = False
    return array


def compact(weights: str | Array | None, grid: Grid) -> Array:
    """The weights as a quadrant if they have every symmetry, else as a grid array."""
    if weights is None:
        return np.ones((grid.k_max + 1, grid.n // 2 + 1))
    if isinstance(weights, str):
        return fitted_quadrant(grid, weights)
    quadrant = weights[0, grid.k_max :, grid.n // 2 :]
    return quadrant if np.array_equal(unfold(quadrant), weights) else weights
