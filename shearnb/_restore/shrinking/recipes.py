"""The constants of denoising. Those that are floats come from benchmarks/tuning.py."""

from typing import Any, NamedTuple

from ..._runtime.types import Array
from ..noise.spectrum import correlation_of


class Weights(NamedTuple):
    """What the energy of a coefficient and of its neighbours counts for, at the finest scale."""

    centre: float
    across: float  # the two next to it across the band's edges, together
    along: float  # those next to it along the edges
    far: float  # those two steps away
    second: float  # a factor on all, at the second finest scale
    coarse: float  # and at the coarser ones


class Shrinkage(NamedTuple):
    """With E the weighted energy around a coefficient c, c / (1 + E³) is taken for noise."""

    shears: tuple[int, ...]
    weights: Weights


class Search(NamedTuple):
    """Non-local means."""

    radius: int
    stride: int  # 2 passes over the next pixels, which share correlated noise
    tolerance: float  # the root mean square gap between two patches at which they count for nothing
    own_weight: float  # of the pilot, where a perfect match has 1


class Wiener(NamedTuple):
    """With p the pilot's coefficient, (c − trust · p) / (1 + weight · p²) is taken for noise."""

    shears: tuple[int, ...]
    weights: tuple[float, float, float]  # at the finest, the second and the coarser scales
    trust: tuple[float, float, float]


class Denoising(NamedTuple):
    first: Shrinkage
    search: Search
    second: Wiener


DENOISING = {
    2: Denoising(
        Shrinkage((1, 1, 1, 1), Weights(0.014, 0.11, 0.009, 0.18, 4.1, 2.8)),
        Search(7, 1, 1.5, 0.15),
        Wiener((1, 1, 3, 3, 3), (0.42, 0.76, 0.24), (0.061, 0.19, 0.65)),
    ),
    3: Denoising(
        Shrinkage((1, 1, 1), Weights(0.034, 0.017, 0.0071, 0.099, 3.0, 3.9)),
        Search(3, 1, 1.0, 0.099),
        Wiener((1, 1, 1, 1), (0.95, 0.52, 0.31), (0.12, 0.73, 0.43)),
    ),
}

# For noise that fills next to none of the spectrum.
CORRELATED = {
    2: Denoising(
        Shrinkage((1, 1, 3, 1, 1), Weights(0.076, 0.075, 0.0019, 0.059, 3.4, 1.8)),
        Search(10, 2, 3.1, 36.0),
        Wiener((1, 1, 3, 3, 3), (0.45, 0.28, 0.24), (0.0092, 0.024, 0.41)),
    ),
    3: Denoising(
        Shrinkage((1, 1, 1), Weights(0.096, 0.0095, 0.0033, 0.2, 0.75, 0.61)),
        Search(4, 2, 0.91, 5.6),
        Wiener((1, 1, 1, 1), (0.72, 2.1, 0.69), (0.003, 0.013, 0.053)),
    ),
}


def recipe_for(ndim: int, densities: Array | None) -> Denoising:
    """Each float lies between the two recipes', as far on as the noise is correlated."""
    if densities is None:
        return DENOISING[ndim]
    share = correlation_of(densities, ndim)
    recipe: Denoising = _between(DENOISING[ndim], CORRELATED[ndim], share)
    return recipe


def _between(start: Any, end: Any, share: float) -> Any:
    if isinstance(start, tuple) and not all(isinstance(each, int) for each in start):
        parts = [_between(a, b, share) for a, b in zip(start, end, strict=True)]
        return type(start)(*parts) if hasattr(start, "_fields") else tuple(parts)
    if isinstance(start, float):
        return start * (end / start) ** share
    return start if share < 0.4 else end
