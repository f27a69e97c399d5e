"""The constants of denoising. Those that are floats come from benchmarks/tuning.py."""

from typing import Any, NamedTuple

from ..._runtime.types import Array
from ..noise.spectrum import correlation_of

LEAST_VARIANCE = 1e-8  # of a band or a pixel, where the plane's is 1


class Shrinkage(NamedTuple):
    """With E the weighted energy around a coefficient c, c / (1 + E³) is taken for noise."""

    shears: tuple[int, ...]
    centre: float  # the weight of its own energy, at the finest scale
    across: float  # of the two next to it across the band's edges, together
    along: float  # of those next to it along the edges
    far: float  # of those two steps away
    second: float  # a factor on all, at the second finest scale
    coarse: float  # and at the coarser ones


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
        Shrinkage(
            (1, 1, 1, 1), centre=0.014, across=0.11, along=0.009, far=0.18, second=4.1, coarse=2.8
        ),
        Search(radius=7, stride=1, tolerance=1.5, own_weight=0.15),
        Wiener((1, 1, 3, 3, 3), weights=(0.42, 0.76, 0.24), trust=(0.061, 0.19, 0.65)),
    ),
    3: Denoising(
        Shrinkage(
            (1, 1, 1), centre=0.034, across=0.017, along=0.0071, far=0.099, second=3.0, coarse=3.9
        ),
        Search(radius=3, stride=1, tolerance=1.0, own_weight=0.099),
        Wiener((1, 1, 1, 1), weights=(0.95, 0.52, 0.31), trust=(0.12, 0.73, 0.43)),
    ),
}

# For noise that fills next to none of the spectrum.
CORRELATED = {
    2: Denoising(
        Shrinkage(
            (1, 1, 3, 1, 1),
            centre=0.076,
            across=0.075,
            along=0.0019,
            far=0.059,
            second=3.4,
            coarse=1.8,
        ),
        Search(radius=10, stride=2, tolerance=3.1, own_weight=36.0),
        Wiener((1, 1, 3, 3, 3), weights=(0.45, 0.28, 0.24), trust=(0.0092, 0.024, 0.41)),
    ),
    3: Denoising(
        Shrinkage(
            (1, 1, 1), centre=0.096, across=0.0095, along=0.0033, far=0.2, second=0.75, coarse=0.61
        ),
        Search(radius=4, stride=2, tolerance=0.91, own_weight=5.6),
        Wiener((1, 1, 1, 1), weights=(0.72, 2.1, 0.69), trust=(0.003, 0.013, 0.053)),
    ),
}


def recipe_for(ndim: int, densities: Array | None) -> Denoising:
    """Each float lies between the two recipes', as far on as the noise is correlated."""
    if densities is None:
        return DENOISING[ndim]
    return _between(DENOISING[ndim], CORRELATED[ndim], correlation_of(densities, ndim))


def _between(start: Any, end: Any, share: float) -> Any:
    if isinstance(start, tuple) and not all(isinstance(each, int) for each in start):
        parts = [_between(a, b, share) for a, b in zip(start, end, strict=True)]
        return type(start)(*parts) if hasattr(start, "_fields") else tuple(parts)
    if isinstance(start, float):
        return start * (end / start) ** share
    return start if share < 0.4 else end  # whole numbers cannot blend
