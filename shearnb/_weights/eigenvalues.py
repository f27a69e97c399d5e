"""The extreme eigenvalues of the Gram operator G, and G^(−1/2) as a polynomial in G."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
from numpy.polynomial import Chebyshev

from .._runtime.types import DOUBLE, SINGLE, Array, DType, precision_of
from .solver import Operator, inner

_MAX_LANCZOS_STEPS = 3000  # about ten times √_MAX_CONDITION, which sets the rate of convergence
_STEPS_PER_TEST = 10  # a test of convergence solves two eigenproblems
_ROUND_OFF = 1e-13  # relative to the largest eigenvalue
_MARGIN = 0.01  # on each end of the spectrum, beyond the error bound of Lanczos
_MAX_CONDITION = 1e5  # at which the polynomial already has thousands of terms
_TAIL = {DOUBLE: 3e-15, SINGLE: 3e-7}  # the polynomial's relative error: a few times round-off
_SPARE_DEGREES = 4  # interpolation spoils its last coefficients, so these are not used


def fixed_random_image(shape: tuple[int, int], *, real: bool) -> Array:
    """A start for an iteration, which has a component along every eigenvector."""
    parts = np.random.default_rng(0).standard_normal((2, *shape))
    return parts[0].copy() if real else parts[0] + 1j * parts[1]


def extreme_eigenvalues(
    gram: Operator, shape: tuple[int, int], rtol: float, *, real: bool
) -> tuple[float, float]:
    """(λ_min, λ_max) by Lanczos, run until each is within `rtol` of an eigenvalue."""
    start = fixed_random_image(shape, real=real)
    vector, previous = start / math.sqrt(inner(start, start)), np.zeros_like(start)
    diagonal: list[float] = []
    beside = [0.0]  # the entries next to the diagonal, in Lanczos's tridiagonal matrix
    for step in range(_MAX_LANCZOS_STEPS):
        following = gram(vector) - beside[-1] * previous
        diagonal.append(inner(vector, following))
        following -= diagonal[-1] * vector
        beside.append(math.sqrt(inner(following, following)))
        exhausted = beside[-1] <= _ROUND_OFF * max(diagonal)
        if exhausted or (step + 1) % _STEPS_PER_TEST == 0:
            eigenpair = partial(scipy.linalg.eigh_tridiagonal, diagonal, beside[1:-1], select="i")
            ends = [eigenpair(select_range=(i, i)) for i in (0, step)]
            low, high = (float(values[0]) for values, _ in ends)
            errors = [beside[-1] * abs(vectors[-1, 0]) for _, vectors in ends]
            allowed = max(rtol * low, _ROUND_OFF * high)
            if exhausted or (errors[0] <= allowed and errors[1] <= rtol * high):
                return low, high
        previous, vector = vector, following / beside[-1]
    raise ValueError("the eigenvalues of P*wP did not converge: the weights make it near-singular")


class InverseRoot:
    """Chebyshev series for λ^(−1/2) on an interval that holds the whole spectrum of G."""

    def __init__(self, eigenvalues_to: Callable[[float], tuple[float, float]]) -> None:
        rtol = _MARGIN / 2
        low, high = eigenvalues_to(rtol)
        if low * _MAX_CONDITION <= high:
            raise ValueError(
                f"tight=True needs weights for which P*wP has a condition number below "
                f"{_MAX_CONDITION:g}, but its eigenvalues run from {low:.3g} to {high:.3g}"
            )
        self.low, self.high = low * (1 - rtol - _MARGIN), high * (1 + rtol + _MARGIN)
        # The branch point at λ = 0 sets the rate at which the coefficients fall.
        root = math.sqrt(self.high / self.low)
        self.decay = (root - 1) / (root + 1)
        self.coefficients = Chebyshev.interpolate(
            lambda value: value**-0.5,
            self.degree(DOUBLE) + _SPARE_DEGREES,
            domain=[self.low, self.high],
        ).coef

    def degree(self, precision: DType) -> int:
        return math.ceil(math.log(_TAIL[precision] * (1 - self.decay)) / math.log(self.decay)) - 1

    def apply(self, gram: Operator, image: Array) -> Array:
        """G^(−1/2) image, by the recurrence Tₙ₊₁ = 2 X Tₙ − Tₙ₋₁ with X = (G − centre) / radius."""
        centre, radius = (self.high + self.low) / 2, (self.high - self.low) / 2
        weights = self.coefficients[: self.degree(precision_of(image.dtype)) + 1].tolist()
        previous, current = image, (gram(image) - centre * image) / radius
        result = weights[0] * previous + weights[1] * current
        for weight in weights[2:]:
            following = gram(current)
            following -= centre * current
            following *= 2 / radius
            following -= previous
            result += weight * following
            previous, current = current, following
        return result
