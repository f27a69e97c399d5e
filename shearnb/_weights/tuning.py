"""Weights with every value free, tuned so that P*wP is as near the identity as the grid allows.

They minimise Σ ρ(u) ρ(v) (K(u, v) − δ(u, v))² over w ≥ 0, where K is the kernel of P*wP.
With ρ(u) = N − |u|, the number of pixel pairs at that lag, this is the mean error on white noise.
But the extreme eigenvalues come from the longest lags, so ρ is the square root of that number.

The method is projected gradient descent with momentum (FISTA). It starts from the area around
each grid point and scales every step by that area, so it changes the weights by the smallest
ratios that it can. One step costs three pseudo-polar transforms.
"""

import math

import numpy as np

from .._fourier import Grid, as_gains, ppft_plan
from .._runtime.types import DOUBLE, Array
from .eigenvalues import fixed_random_image
from .gram import corner_response
from .solver import inner

_STEPS = 100  # fixed, since the number of steps is part of what defines these weights
_POWER_STEPS = 15  # a rough norm is enough for the step size
_SAFETY = 1.1  # the power method approaches the norm from below


def fit_tuned(grid: Grid) -> Array:
    """The quadrant [k ≥ 0, ℓ ≥ 0] of the tuned weights."""
    n, period, plan = grid.n, 2 * grid.k_max + 1, ppft_plan(grid, grid.default_m0, DOUBLE)
    k, slopes = np.arange(grid.k_max + 1), np.arange(-n // 2, n // 2 + 1)
    # In cycles per pixel, a point's area is 1/period along its ray times 2|k|/(N period) across it.
    # Over the centre's cell, |k| averages ¼. The two sectors share the seam.
    areas = np.outer(np.maximum(k, 0.25), np.where(slopes[n // 2 :] == n // 2, 1, 2))
    areas /= period**2 * n
    rho = np.sqrt(1 - np.arange(n) / n) * np.where(np.arange(n) == 0, 1, 2)  # lags ±u count twice
    lag_weights = np.outer(rho, rho)
    # Lag zero is the image's corner; this phase moves it to the origin.
    to_origin = np.exp(-2j * np.pi * np.outer(k, n // 2 - slopes) / period)

    def descent(weights: Array, target: float) -> Array:
        """The scaled gradient of the distance from K to target · δ."""
        misfit = corner_response(plan, as_gains(weights, DOUBLE))
        misfit[0, 0] -= target
        halves = plan.forward(lag_weights * misfit, None, None)
        cosines = (grid.half(halves, 0) * to_origin).real  # by symmetry, the sectors agree
        return areas * (cosines[:, n // 2 :] + cosines[:, n // 2 :: -1]) / 2

    # The step is the inverse of the Hessian's norm, which the power method finds.
    probe = areas * fixed_random_image(areas.shape, real=True)
    for _ in range(_POWER_STEPS):
        probe = descent(probe, 0)
        curvature = math.sqrt(inner(probe, probe / areas))
        probe /= curvature

    weights = ahead = areas
    for step in range(_STEPS):
        updated = np.maximum(ahead - descent(ahead, 1) / (_SAFETY * curvature), 0)
        weights, ahead = updated, updated + step / (step + 3) * (updated - weights)
    return weights
