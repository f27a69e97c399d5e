"""Section 4: the coefficients of lines, and shear invariance."""

import math
from typing import Any

import numpy as np
from hypothesis import strategies as st

from .._fourier import ppft
from .._runtime.types import Array
from .._transform import ShearletTransform
from ..strategies import (
    ExactShear,
    Strategy,
    exact_shears,
    exact_slopes,
    named_ramps,
    oversamplings,
    transforms,
)
from .claim import claim, excess, false_variant, norm, why_no_grid, worst
from .section_2 import indices


def line(n: int, p: int = 0, q: int = 1) -> Array:
    """I(u, v) = δ(tu − v) for t = p/q: the pixels that lie exactly on the line."""
    v, u = np.mgrid[-n // 2 : n // 2, -n // 2 : n // 2]
    return (p * u == q * v).astype(float)


line_sides = st.sampled_from([8, 16, 32, 64])


@claim("line's spectrum", "Section 4.1", n=line_sides, R=oversamplings, quarters=st.integers(-3, 3))
def spectrum_of_a_line(n: int, R: int, quarters: int) -> float:
    """|P I| is N on the ray across the line, and at most 1/(2f) at the frequency f along it.

    The paper ignores aliasing. A line of slope p/q has a pixel in every q-th column only, which
    divides both values by q, and the bound holds for f ≤ 1/(2q).
    """
    (k, ell), t = indices(n, R)[:, 0], quarters / 4
    p, q = t.as_integer_ratio()
    moduli = q * abs(ppft(line(n, p, q), oversampling=R))
    f = abs(k * np.array([2 * ell / n - t, 1 - 2 * ell / n * t])) / (R * n + 1)  # by sector
    return worst(abs(moduli[f == 0] / n - 1), excess((2 * f * moduli)[q * f <= 1 / 2], 1))


@claim("upper bounds", "(4.1), (4.2)", n=line_sides, R=oversamplings, nu=named_ramps)
def upper_bounds(n: int, R: int, nu: str) -> float:
    """Without weights, the coefficients of a horizontal line keep these bounds off the seams."""
    c = ShearletTransform((n, n), oversampling=R, weights=None, nu=nu).forward(line(n))
    common, errors = (R * n + 1) * n * math.log(2), []
    for (cone, j, s), tile in c.items():
        if j >= 0 and abs(s) < 2**j:
            aligned = (4 ** (j + 1) * R / 2 + 1) * n if s == 0 else 0
            bound = common / 2**j if cone in (21, 22) else common * math.log(n / 2) + aligned
            errors.append(excess(abs(tile), bound / math.sqrt(tile.size)))
    return worst(*errors)


@claim("lower bound", "Section 4.1", true=False, n=line_sides, j=st.integers(1, 2))
def lower_bound(n: int, j: int) -> float:
    """False: the aligned tile has a coefficient of at least N · (its window's sum) / √(its size).

    The proof sums over the whole tile, but the line's spectrum is N on only one ray of it.
    """
    T = ShearletTransform((n, n), weights=None)
    # For a grid of ones, the coefficient (0, 0) of a tile is its window's sum / √(its size).
    bound = n * T.window(np.ones(T.grid_shape))[11, j, 0][0, 0].real
    return excess(bound, abs(T.forward(line(n))[11, j, 0]).max())


def why_no_shear(T: Any) -> str | None:
    too_small = "it is too small for a shear to move a tile onto another"
    return why_no_grid(T) or (None if exact_slopes(T.shape, T.dilation) else too_small)


def shear_for(T: ShearletTransform) -> Strategy:
    return exact_shears(T.shape, dilation=T.dilation)


sheared_shapes = st.tuples(st.integers(3, 48), st.integers(3, 48))
# Only where N/2 is a multiple of 2ʲ do the slopes p/2ʲ move rays onto rays.
dyadic_squares = st.sampled_from([(n, n) for n in (4, 8, 16, 32, 48, 64)])
radial_weights = st.sampled_from([None, "choice1", "choice2", "by |k|", "by k"])


@claim(
    "shear invariance",
    "Proposition 4.1",
    tolerance=1e-10,  # round-off in a tile that is by chance a hundred times smaller than usual
    why_not=why_no_shear,
    T=transforms(dyadic_squares | sheared_shapes, weights=radial_weights),
    shear=shear_for,
)
def shear_invariance(T: ShearletTransform, shear: ExactShear) -> float:
    """A shear by t moves the tile s to s + 2ʲt, if off the seams the weights depend on k alone.

    The proposition itself has no weights, and |t| < 1. This extends it. Its phase factor is not
    needed with the indices of Algorithm A.1. `ExactShear` gives the sign of t.
    """
    before, after = T.forward(shear.image), T.forward(shear.sheared)
    pairs = [(before[old], after[new]) for old, new in shear.tile_pairs(T)]
    errors = [norm(a - b) / size for a, b in pairs if (size := worst(norm(a), norm(b))) != 0]
    if not errors:
        raise ValueError("no tiles were compared")
    return worst(*errors)


false_variant("shear invariance", "with Choice 3", transforms(dyadic_squares, weights="choice3"))
false_variant("shear invariance", "with tuned weights", transforms(dyadic_squares, weights="tuned"))
tight = transforms(dyadic_squares, weights="choice1", tight=True)
false_variant("shear invariance", "with tight=True", tight)
