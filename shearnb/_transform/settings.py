"""The checked options that define a transform: all that a pickle or a saved file needs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from .. import _weights
from .._fourier import Grid
from .._runtime import checks
from .._runtime.memory.cache import cached_property
from .._runtime.types import Array
from ..windows import Ramp, ramp
from .tiling import Tiling, all_scales


@dataclass(frozen=True, eq=False)
class Settings:
    shape: tuple[int, int]
    oversampling: int
    weights: str | Array | None
    nu: Ramp
    n_scales: int
    dilation: int
    tight: bool
    # A file's values of the weights. They take the place of a new fit, which may round differently.
    stored_weights: Array | None = None

    @classmethod
    def checked(cls, shape: Any, **options: Any) -> "Settings":
        shape, oversampling = _checked_shape(shape), checks.oversampling(options["oversampling"])
        grid, weights = _grid(shape, oversampling), options["weights"]
        if isinstance(weights, str):
            checks.choice(weights, "weights", _weights.DESIGNS)
        elif weights is not None:
            weights = _weights.checked_array(weights, grid)
        dilation = checks.integer(options["dilation"], "dilation", minimum=2)
        if dilation not in (2, 4):
            raise ValueError(f"dilation must be 4 (the paper's) or 2 (dyadic), got {dilation}")
        most, n_scales = len(all_scales(grid, dilation)), options["n_scales"]
        n_scales = most if n_scales is None else checks.integer(n_scales, "n_scales", minimum=1)
        if n_scales > most:
            raise ValueError(f"n_scales must be at most {most} for this grid, got {n_scales}")
        nu, tight = options["nu"], checks.flag(options["tight"], "tight")
        ramp(0, nu=nu)  # refuses what is not a ramp
        if callable(nu):
            nu = _tabulated(nu, grid, dilation, n_scales)
        return cls(shape, oversampling, weights, nu, n_scales, dilation, tight)

    @property
    def grid(self) -> Grid:
        return _grid(self.shape, self.oversampling)

    @cached_property
    def tiling(self) -> Tiling:
        return Tiling(self.grid, self.nu, self.dilation, self.n_scales)

    @cached_property
    def compact_weights(self) -> Array:
        """The weights' values: a quadrant if they have every symmetry, else a grid array."""
        stored = self.stored_weights
        return _weights.compact(self.weights, self.grid) if stored is None else stored

    def as_dict(self) -> dict[str, Any]:
        """The user's options, which alone decide whether two transforms are the same."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "stored_weights"}

    def describe(self, names: Sequence[str] | None = None) -> str:
        options = self.as_dict()
        return ", ".join(f"{name}={_shown(options[name])}" for name in names or options)

    def require_same(self, other: "Settings") -> None:
        """Refuse coefficients that were made with `other`, unless it is the same transform."""
        if other is self:
            return
        theirs = other.as_dict()
        names = [name for name, value in self.as_dict().items() if not _equal(value, theirs[name])]
        if names:
            raise ValueError(
                f"these coefficients come from another transform: they have "
                f"{other.describe(names)} where {self.describe(names)} is expected. "
                "Their own transform is their .transform attribute"
            )


def _tabulated(nu: Ramp, grid: Grid, dilation: int, n_scales: int) -> Ramp:
    """A user's ramp as a table of its values, at every x for which this tiling needs one.

    A function can change with its variables, and a pickle would keep only its name. A table lasts.
    """
    asked = []

    def recording_ramp(x: Array) -> Array:
        asked.append(x)
        return x  # ν(x) = x is a ramp, and so passes the checks

    tiling = Tiling(grid, recording_ramp, dilation, n_scales)
    tiling.lowpass_window()
    for j in tiling.scales:
        tiling.radial_window(j)
        for s in tiling.shears(j):
            tiling.angular_window(j, s)
    points = np.unique(np.concatenate(asked))
    return partial(np.interp, xp=points, fp=ramp(points, nu=nu))


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "<array>"
    return "<function>" if callable(value) else repr(value)


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, partial) and isinstance(b, partial):  # two tabulated ramps
        a, b = a.keywords["fp"], b.keywords["fp"]
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    return type(a) is type(b) and bool(a == b)


def _grid(shape: tuple[int, int], oversampling: int) -> Grid:
    """The grid of the smallest even square that holds the image."""
    return Grid(max(shape) + max(shape) % 2, oversampling)


def _checked_shape(shape: Any) -> tuple[int, int]:
    sides = checks.sides(shape, wanted := "shape must be a pair (height, width)")
    if len(sides) != 2:
        stack = ". For a stack of images pass shape[-2:]; forward accepts leading axes"
        hint = checks.colour_hint(sides) or (stack if len(sides) > 2 else "")
        raise ValueError(f"{wanted}, got {sides}{hint}")
    return sides
