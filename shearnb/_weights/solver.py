"""Conjugate gradients for G x = b (the paper's Algorithm A.3)."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.public import public
from .._runtime.types import DOUBLE, SINGLE, Array, DType, complex_type, precision_of
from .gram import Gram

Operator = Callable[[Array], Array]

DEFAULT_RTOL = {DOUBLE: 1e-12, SINGLE: 1e-6}  # safely above what round-off lets a residual reach


@public
class ConvergenceWarning(RuntimeWarning):
    """An iteration stopped short of its tolerance."""


@public
@dataclass(frozen=True)
class SolverInfo:
    """How an inversion went; for a batch, its worst image.

    `residual` is ‖b − G x‖ / ‖b‖ in the normal equations, recomputed from the solution x.
    """

    steps: int
    residual: float
    converged: bool


def inner(a: Array, b: Array) -> float:
    """Re ⟨a, b⟩, without BLAS, whose idle threads would spin on the kernels' cores."""
    real = precision_of(a.dtype)
    return float(np.einsum("ij,ij->i", a.view(real), b.view(real)).sum(dtype=float))


def conjugate_gradients(
    gram: Operator, b: Array, x0: Array | None, rtol: float, maxiter: int
) -> tuple[Array, SolverInfo]:
    """Solve gram(x) = b for one image, until ‖b − gram(x)‖ ≤ rtol ‖b‖."""
    largest = float(np.abs(b).max())
    if largest == 0:
        return np.zeros_like(b), SolverInfo(0, 0.0, True)
    # Scaling keeps the squared norms in range. The scale and its reciprocal must be finite.
    limits = np.finfo(b.dtype)
    largest = min(max(largest, float(limits.tiny)), float(limits.max))
    b = b / largest
    x = np.zeros_like(b) if x0 is None else x0 / largest
    residual = b.copy() if x0 is None else b - gram(x)
    norm_b, steps, previous = inner(b, b), 0, math.inf
    # Norms are squared from here on. Steps below a tenth of round-off would gain nothing.
    goal = max(rtol, float(limits.eps) / 10) ** 2 * norm_b
    norm = inner(residual, residual)
    # The recurrence drifts from the true residual; restart from it while each run halves it.
    while goal < norm < previous / 4 and steps < maxiter:
        previous, direction = norm, residual.copy()
        while norm > goal and steps < maxiter:
            image = gram(direction)
            curvature = inner(direction, image)
            if curvature <= 0:  # the weights leave G singular
                break
            image *= norm / curvature
            residual -= image
            x += np.multiply(direction, norm / curvature, out=image)
            norm, last = inner(residual, residual), norm
            direction *= norm / last
            direction += residual
            steps += 1
        residual = b - gram(x)
        norm = inner(residual, residual)
    reached = math.sqrt(norm / norm_b)
    return x * largest, SolverInfo(steps, reached, reached <= rtol)


class Solver:
    """The checked options of an inversion."""

    def __init__(self, rtol: Any, maxiter: Any, x0: ArrayLike | None, workers: int | None) -> None:
        self.rtol = None if rtol is None else checks.positive(rtol, "rtol", or_zero=True)
        self.maxiter = checks.integer(maxiter, "maxiter", minimum=0)
        self.x0 = None if x0 is None else checks.clean(x0, "x0")
        self.workers = workers

    @checks.quiet_arithmetic
    def solve(self, gram_for: Callable[[DType], Gram], b: Array) -> tuple[Array, SolverInfo]:
        """Solve for each image of b, and warn if any stops short."""
        rtol = DEFAULT_RTOL[precision_of(b.dtype)] if self.rtol is None else self.rtol
        precision = DOUBLE if rtol < DEFAULT_RTOL[SINGLE] else precision_of(b.dtype)
        dtype = complex_type(precision) if np.iscomplexobj(b) else precision
        gram, guesses = gram_for(precision), self._guesses(b)
        solution, worst = np.empty_like(b), SolverInfo(0, 0.0, True)
        for index in np.ndindex(b.shape[:-2]):
            solution[index], info = conjugate_gradients(
                lambda image: gram.apply(image, self.workers),
                np.ascontiguousarray(b[index], dtype),
                None if guesses is None else np.ascontiguousarray(guesses[index], dtype),
                rtol,
                self.maxiter,
            )
            worst = SolverInfo(
                max(worst.steps, info.steps),
                float(np.maximum(worst.residual, info.residual)),  # unlike max, keeps a NaN
                worst.converged and info.converged,
            )
        if guesses is not None and checks.may_overflow(guesses):
            checks.require_finite_result(solution, guesses, "x0")
        checks.require_finite_result(solution, b, "the input's adjoint")
        if not worst.converged:
            warnings.warn(
                f"conjugate gradients stopped after {worst.steps} steps at a relative residual of "
                f"{worst.residual:.1e}, short of rtol={rtol:g}; raise maxiter or rtol",
                ConvergenceWarning,
                stacklevel=4,  # past the decorator and the public function
            )
        return solution, worst

    def _guesses(self, b: Array) -> Array | None:
        if self.x0 is None:
            return None
        if self.x0.shape not in (b.shape, b.shape[-2:]):
            raise ValueError(f"x0 must have the result's shape {b.shape}, got {self.x0.shape}")
        if np.iscomplexobj(self.x0) and not np.iscomplexobj(b):
            raise TypeError("x0 is complex, but the result is real; pass x0.real")
        return np.broadcast_to(self.x0, b.shape)
