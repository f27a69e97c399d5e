"""Section 3: the transform S = W √w P and its inverse."""

import math
from typing import Any

import numpy as np
from hypothesis import strategies as st

from .._fourier import ppft
from .._runtime.types import Array
from .._transform import ShearletTransform, options_of
from .._weights import grid_weights, ippft, ippft_direct
from ..strategies import oversamplings, ramps, seeds, transforms
from .claim import (
    SOLVED,
    always_applies,
    claim,
    excess,
    image_for,
    noise_like,
    norm,
    relative_error,
    why_no_grid,
    worst,
)
from .section_2 import exact, sizes_of, square_for, squares

# S* S does not depend on the windows, so the claims about it take those that are quickest to plan.
seldom = st.integers(1, 5).map(lambda i: i == 5)
any_weights = transforms(nu="quadratic", dilation=4, n_scales=1, tight=seldom)


def why_no_factors(T: Any) -> str | None:
    return why_no_grid(T) or ("tight=True adds a factor (P*wP)^(−1/2)" if T.tight else None)


@claim("factors", "(3.1)", why_not=why_no_factors, T=transforms(), x=image_for)
def factors(T: ShearletTransform, x: Array) -> float:
    """S = W √w P, for the weights that T was given and the image in the middle of a square."""
    n, R, w = T.grid_shape[2] - 1, T.oversampling, options_of(T)["weights"]
    w = grid_weights(n, oversampling=R, design=w) if isinstance(w, str) else 1 if w is None else w
    square = np.pad(x, [(n // 2 - side // 2, n // 2 - (side + 1) // 2) for side in x.shape])
    J, c = np.sqrt(w) * ppft(square, oversampling=R), T.forward(x)
    return worst(
        relative_error(c.to_complex().ravel(), T.window(J).ravel()),
        relative_error(T.window_adjoint(c), J),
    )


@claim("adjoint as inverse", "Proposition 3.1", w=exact, x=square_for, nu=ramps)
def adjoint_as_inverse(w: Array, x: Array, nu: Any) -> float:
    """If the weights meet the condition of Theorem 2.1, then S* S I = I."""
    T = ShearletTransform(x.shape, oversampling=sizes_of(w)[1], weights=w, nu=nu)
    return relative_error(T.adjoint(T.forward(x)), x)


@claim(
    "inverse",
    "Algorithm A.3",
    tolerance=SOLVED,
    why_not=always_applies,
    T=transforms(),
    x=image_for,
)
def inverse(T: Any, x: Array) -> float:
    """The inverse recovers the image from its coefficients."""
    return relative_error(T.inverse(T.forward(x)), x)


@claim(
    "least squares",
    "(3.3)",
    tolerance=1e-11,  # the solver's residual of 1e-12, computed here in another way
    why_not=why_no_grid,
    T=any_weights,
    x=image_for,
    seed=seeds,
)
def least_squares(T: ShearletTransform, x: Array, seed: int) -> float:
    """For any coefficients c, the inverse I solves S* S I = S* c, also from a first guess x."""
    c = noise_like(T.forward(x), seed)
    b = T.adjoint(c)
    solution = T.inverse(c, x0=x * norm(b) / norm(T.gram(x)))  # a guess of the solution's size
    return relative_error(T.adjoint(T.forward(solution)), b)


@claim(
    "conjugate gradients",
    "Section 3",
    tolerance=1e-3,  # the relative error of a residual of 1e-10, and of the frame bounds
    why_not=why_no_grid,
    T=any_weights,
    x=image_for,
    digits=st.integers(1, 10),
    bounds=lambda T: st.just(T.frame_bounds()),
)
def conjugate_gradients(T: ShearletTransform, x: Array, digits: int, bounds: Any) -> float:
    """With the condition number κ, m steps leave a residual of at most 2√κ ((√κ − 1)/(√κ + 1))ᵐ.

    The solver stops as soon as it reaches ε, so one step earlier this bound was still above ε.
    """
    epsilon, root = 10.0**-digits, math.sqrt(bounds[1] / bounds[0])
    c = T.forward(x)
    steps = T.inverse(c, rtol=epsilon, return_info=True)[1].steps
    solution = T.inverse(c, rtol=epsilon, maxiter=steps)  # so the reported steps must be enough
    bound = 2 * root * ((root - 1) / (root + 1)) ** max(steps - 1, 0)
    residual = relative_error(T.gram(solution), T.gram(x))
    return worst(excess(epsilon, bound), excess(residual, epsilon))


ratios = st.sampled_from([1, 1.5, 2])  # m₀ / N. With much more, the grid misses high frequencies.


@claim("inverses of P", "Section 3", tolerance=SOLVED, x=squares, R=oversamplings, ratio=ratios)
def pseudo_polar_inverses(x: Array, R: int, ratio: float) -> float:
    """The direct method recovers I from P I, and so does the iterative one, for N ≤ m₀ ≤ 2N."""
    m0 = ratio * len(x)
    found = ippft_direct(ppft(x, oversampling=R)), ippft(ppft(x, oversampling=R, m0=m0), m0=m0)
    return worst(*(relative_error(image, x) for image in found))
