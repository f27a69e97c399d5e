"""Conjugate gradients for G x = b (the paper's Algorithm A.3)."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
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

    `residual` is ‖b − G x‖ / ‖b‖ in the normal equations, recomputed from the result x.
    In single precision, an rtol below 1e-6 is pursued in double. `converged` then says whether it
    was reached there, while `residual` includes the rounding of x.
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
    b_squared, r_squared = inner(b, b), inner(residual, residual)
    # Steps below a tenth of round-off would gain nothing.
    goal = max(rtol, float(limits.eps) / 10) ** 2 * b_squared
    steps, at_restart = 0, math.inf
    # The recurrence drifts from the true residual. Restart from that while each run halves it.
    while goal < r_squared < at_restart / 2**2 and steps < maxiter:
        at_restart, direction = r_squared, residual.copy()
        while r_squared > goal and steps < maxiter:
            product = gram(direction)
            curvature = inner(direction, product)
            if curvature <= 0:  # the weights leave G singular
                break
            product *= r_squared / curvature
            residual -= product
            x += np.multiply(direction, r_squared / curvature, out=product)
            r_squared, last = inner(residual, residual), r_squared
            direction *= r_squared / last
            direction += residual
            steps += 1
        residual = b - gram(x)
        r_squared = inner(residual, residual)
    reached = math.sqrt(r_squared / b_squared)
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
        gram, guesses = partial(gram_for(precision).apply, workers=self.workers), self._guesses(b)
        solution, worst = np.empty_like(b), SolverInfo(0, 0.0, True)
        for index in np.ndindex(b.shape[:-2]):
            right_side = np.ascontiguousarray(b[index], dtype)
            x0 = None if guesses is None else np.ascontiguousarray(guesses[index], dtype)
            solution[index], info = conjugate_gradients(gram, right_side, x0, rtol, self.maxiter)
            if dtype != b.dtype:  # with no steps, this measures the rounded solution
                x = solution[index].astype(dtype)
                _, rounded = conjugate_gradients(gram, right_side, x, rtol, maxiter=0)
                info = replace(info, residual=rounded.residual)
            worst = SolverInfo(
                max(worst.steps, info.steps),
                float(np.maximum(worst.residual, info.residual)),  # unlike max, keeps a NaN
                worst.converged and info.converged,
            )
        if guesses is not None and checks.may_overflow(guesses):
            checks.require_finite_result(solution, guesses, "x0")
        checks.require_finite_result(solution, b, "the input's adjoint")
        if not worst.converged:
            stalled = "more steps cannot help, so raise rtol or use better weights"
            advice = "raise maxiter or rtol" if worst.steps == self.maxiter else stalled
            warnings.warn(
                f"conjugate gradients stopped after {worst.steps} steps at a relative residual of "
                f"{worst.residual:.1e}, short of rtol={rtol:g}; {advice}",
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
