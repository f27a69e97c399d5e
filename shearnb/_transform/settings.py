"""The checked options that define a transform: all that a pickle or a saved file needs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _weights
from .._fourier import Grid
from .._runtime import checks
from .._runtime.memory.cache import cached_property
from .._runtime.types import Array
from ..windows import Ramp, ramp, tabulated
from .tiling import Tiling, all_scales, ramp_points

# The user's options, which alone decide whether two transforms are the same.
OPTIONS = ("shape", "oversampling", "weights", "nu", "n_scales", "dilation", "tight")


class Settings:
    """The `OPTIONS` of `ShearletTransform`, which never change once they are checked.

    `stored_weights` are a file's values of the weights. They take the place of a new fit, which
    may round differently.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        oversampling: int,
        weights: Any,
        nu: Ramp,
        n_scales: int | None,
        dilation: int,
        tight: bool,
        stored_weights: Array | None = None,
    ) -> None:
        self.shape, self.oversampling = _checked_shape(shape), checks.oversampling(oversampling)
        self.grid = grid = Grid(square_side(self.shape), self.oversampling)
        if isinstance(weights, str):
            checks.choice(weights, "weights", _weights.DESIGNS)
        elif weights is not None:
            weights = _weights.checked_array(weights, grid)
        self.weights, self.stored_weights = weights, stored_weights
        self.dilation = checks.integer(dilation, "dilation", minimum=2)
        if dilation not in (2, 4):
            raise ValueError(f"dilation must be 4 (the paper's) or 2 (dyadic), got {dilation}")
        self.n_scales = most = len(all_scales(grid, self.dilation))
        if n_scales is not None:
            self.n_scales = checks.integer(n_scales, "n_scales", minimum=1)
        if self.n_scales > most:
            raise ValueError(f"n_scales must be at most {most} for this grid, got {n_scales}")
        self.tight = checks.flag(tight, "tight")
        self.nu = tabulated(nu, ramp_points(grid, self.dilation)) if callable(nu) else nu
        ramp(0, nu=self.nu)  # refuses an unknown name

    @cached_property
    def tiling(self) -> Tiling:
        return Tiling(self.grid, self.nu, self.dilation, self.n_scales)

    @cached_property
    def compact_weights(self) -> Array:
        """The weights' values: a quadrant if they have every symmetry, else a grid array."""
        stored = self.stored_weights
        return _weights.compact(self.weights, self.grid) if stored is None else stored

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OPTIONS}

    def describe(self, names: Sequence[str] = OPTIONS) -> str:
        return ", ".join(f"{name}={_shown(getattr(self, name))}" for name in names)

    def require_same(self, other: "Settings") -> None:
        """Refuse coefficients that were made with `other`, unless it is the same transform."""
        if other is self:
            return
        ours, theirs = self.as_dict(), other.as_dict()
        names = [name for name in OPTIONS if not np.array_equal(ours[name], theirs[name])]
        if names:
            raise ValueError(
                f"these coefficients come from another transform: they have "
                f"{other.describe(names)} where {self.describe(names)} is expected. "
                "Their own transform is their .transform attribute"
            )


def square_side(shape: Sequence[int]) -> int:
    """N, the side of the smallest even square that holds the image."""
    return max(shape) + max(shape) % 2


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "<array>"
    return "<function>" if callable(value) else repr(value)


def _checked_shape(shape: Any) -> tuple[int, int]:
    sides = checks.sides(shape, wanted := "shape must be a pair (height, width)")
    if len(sides) != 2:
        stack = ". For a stack of images pass shape[-2:]; forward accepts leading axes"
        hint = checks.colour_hint(sides) or (stack if len(sides) > 2 else "")
        raise ValueError(f"{wanted}, got {sides}{hint}")
    return sides
