"""What the measures ask of a transform, and what they give back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from .._runtime import checks
from .._runtime.types import Array

PAPER_RTOL = 1e-6  # the relative residual at which the paper stops conjugate gradients


class Band(NamedTuple):
    """The label of one array of coefficients.

    `scale` grows with frequency, and is None for a low-pass. `orientation` is the direction of the
    lines that excite the band, in degrees from the u axis (along a row) towards the v axis (down a
    column); it is None if there is no single one.
    """

    scale: int | None
    orientation: float | None = None


def direction(slope: float, *, steep: bool) -> float:
    """The orientation of the line v = slope · u, or of u = slope · v if it is steep."""
    angle = math.degrees(math.atan(slope))
    return (90 - angle if steep else angle) % 180


@runtime_checkable
class DirectionalTransform(Protocol):
    """A linear transform of real images of one shape. No base class is needed."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The image's height and width."""

    @property
    def bands(self) -> Sequence[Band]:
        """One label for each array that `forward` returns."""

    def forward(self, image: Array) -> Sequence[Array]:
        """The coefficients: one real or complex array for each band."""

    def adjoint(self, coefficients: Sequence[Array]) -> Array:
        """The real image y with ⟨x, y⟩ = Re ⟨forward(x), coefficients⟩ for every x."""

    def inverse(self, coefficients: Sequence[Array]) -> Array:
        """The real image that these coefficients, changed or not, stand for."""


@dataclass(frozen=True)
class NotApplicable:
    """Stands in for a value that has no meaning for a transform."""

    reason: str

    def __str__(self) -> str:
        return "not applicable"

    def __format__(self, spec: str) -> str:
        return str(self)


Scores = dict[str, float | NotApplicable]


def not_applicable(names: Iterable[str], reason: str) -> Scores:
    return dict.fromkeys(names, NotApplicable(reason))


def numbers(scores: Scores) -> dict[str, float]:
    """The scores that apply."""
    return {name: value for name, value in scores.items() if isinstance(value, float)}


def checked_method(method: str) -> str:
    return checks.choice(method, "method", ("text", "authors", "comparable"))


def norm(values: Array) -> float:
    """The Euclidean norm, without BLAS, whose idle threads would spin on the kernels' cores."""
    return float(np.sqrt(np.sum(np.abs(values) ** 2)))


def relative_error(found: Array, wanted: Array) -> float:
    return norm(found - wanted) / norm(wanted)
