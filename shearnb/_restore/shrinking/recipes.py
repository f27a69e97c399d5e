"""The constants of denoising. Those that are floats come from benchmarks/tuning.py."""

from typing import NamedTuple


class Weights(NamedTuple):
    """What the energy of a coefficient and of its neighbours counts for, at the finest scale."""

    centre: float
    across: float  # the two next to it across the band's edges, together
    along: float  # those next to it along the edges
    far: float  # those two steps away
    second: float  # a factor on all, at the second finest scale
    coarse: float  # and at the coarser ones


class Shrinkage(NamedTuple):
    """With E the weighted energy around a coefficient c, c / (1 + E³) is taken for noise.

    With a pilot, E is that around its coefficient p, and the noise is (c − trust · p) / (1 + E).
    """

    shears: tuple[int, ...]
    weights: Weights
    trust: tuple[float, float, float] = (0.0, 0.0, 0.0)  # at the finest, second and coarser scales


class Search(NamedTuple):
    """Non-local means."""

    radius: int
    tolerance: float  # the root mean square gap between two patches at which they count for nothing
    own_weight: float  # of the pilot, where a perfect match has 1


class Denoising(NamedTuple):
    first: Shrinkage
    search: Search
    second: Shrinkage


DENOISING = {
    2: Denoising(
        Shrinkage((1, 1, 1, 1), Weights(0.017, 0.063, 0.0071, 0.14, 4.8, 4.2)),
        Search(7, 1.4, 0.21),
        Shrinkage((1, 1, 3, 3, 3), Weights(0.74, 0, 0, 0, 0.85, 0.33), (0.051, 0.26, 0.66)),
    ),
    3: Denoising(
        Shrinkage((1, 1, 1), Weights(0.034, 0.017, 0.0071, 0.099, 3.0, 3.9)),
        Search(3, 1.0, 0.099),
        Shrinkage((1, 1, 1, 1), Weights(0.95, 0, 0, 0, 0.55, 0.33), (0.12, 0.73, 0.43)),
    ),
}
