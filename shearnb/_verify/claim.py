"""What a claim is, and the measures of error that claims share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from hypothesis import strategies as st

from .._runtime.types import Array
from .._transform import Coefficients, ShearletTransform
from ..strategies import Strategy, calls_of, images, noise, seeds

# A few thousand times the spacing of doubles. The errors of FFTs and sums stay well below it.
ROUND_OFF = 1e-12
# Conjugate gradients stop at a residual of 1e-12, and a condition number of 1000 may multiply that.
SOLVED = 1e-9

Error = Callable[..., float]


@dataclass(frozen=True)
class Claim:
    """A statement, as a function `error` that must not exceed `tolerance` on any example.

    `draws` has a strategy for each argument of `error`: its hypotheses. After the first, it may
    have a function that makes the strategy from the first argument's value.

    A claim with a function `why_not` can be tried on a user's transform T, its first argument.
    ``why_not(T)`` gives the reason why the claim does not apply to T, or None if it does.
    """

    name: str
    place: str
    error: Error
    draws: dict[str, Any]
    tolerance: float
    true: bool
    why_not: Callable[[Any], str | None] | None

    def examples(self, transform: Any = None) -> Strategy:
        """The strategy for all arguments. A given transform takes the place of the first."""
        first, *others = self.draws.values()

        def after(value: Any) -> list[Strategy]:
            return [other(value) if callable(other) else other for other in others]

        fixed = None if transform is None else after(transform)  # made once, as that may be slow

        @st.composite
        def arguments(draw: st.DrawFn) -> dict[str, Any]:
            value = draw(first) if transform is None else transform
            values = [value, *map(draw, fixed or after(value))]
            return dict(zip(self.draws, values, strict=True))

        return arguments()


CLAIMS: dict[str, Claim] = {}


def claim(
    name: str,
    place: str,
    *,
    tolerance: float = ROUND_OFF,
    true: bool = True,
    why_not: Callable[[Any], str | None] | None = None,
    **draws: Any,
) -> Callable[[Error], Error]:
    """Enter a function in the catalogue. With ``true=False`` it must be refuted."""

    def enter(error: Error) -> Error:
        CLAIMS[name] = Claim(name, place, error, draws, tolerance, true, why_not)
        return error

    return enter


def false_variant(name: str, suffix: str, transforms: Strategy) -> None:
    """Enter a claim again, for transforms that break its hypotheses and must refute it."""
    original, name = CLAIMS[name], f"{name} {suffix}"
    draws = original.draws | {"T": transforms}
    CLAIMS[name] = replace(original, name=name, draws=draws, true=False, why_not=None)


def always_applies(T: Any) -> None:
    """The `why_not` of a claim that applies to any transform: it never has a reason."""


def why_no_grid(T: Any) -> str | None:
    """The `why_not` of a claim that applies to the paper's transform alone."""
    return None if isinstance(T, ShearletTransform) else "only a ShearletTransform has a grid"


def image_for(T: Any) -> Strategy:
    """Images of T's shape. Only a ShearletTransform is sure to take complex ones."""
    return images(T.shape) if isinstance(T, ShearletTransform) else images(T.shape, dtype="float64")


def grid_for(T: ShearletTransform) -> Strategy:
    """Complex noise on the whole of T's grid."""
    return calls_of(noise, shape=T.grid_shape, seed=seeds, dtype="complex128")


def flat(c: Any) -> Array:
    """Any transform's coefficients as one vector of the same norm."""
    return c.ravel() if isinstance(c, Coefficients) else np.concatenate([np.ravel(a) for a in c])


def noise_like(c: Any, seed: int) -> Any:
    """Random coefficients, laid out like these."""
    if isinstance(c, Coefficients):
        return c.unravel(noise(c.ravel().shape, seed, c.dtype.name))
    return [noise(np.shape(a), seed + i, np.result_type(a, float).name) for i, a in enumerate(c)]


def inner(a: Array, b: Array) -> float:
    """Re ⟨a, b⟩, as a pairwise sum, whose round-off hardly grows with the length."""
    return float(np.sum(np.conj(a) * b).real)


def norm(a: Array) -> float:
    return float(np.sqrt(inner(a, a)))


def relative_error(found: Array, wanted: Array) -> float:
    return norm(found - wanted) / norm(wanted)


def worst(*errors: Any) -> float:
    """The largest of some numbers or arrays. Unlike `max`, it does not lose a NaN."""
    return float(np.max([np.max(error) for error in errors]))


def excess(value: Any, bound: Any) -> float:
    """By what share of the bound the inequality value ≤ bound is broken, or 0 if it holds."""
    return worst(value / bound - 1, 0)
