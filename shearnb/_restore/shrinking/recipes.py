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
        Search(3, 1, 1.0, 0.05),
        Wiener((1, 1, 1, 1), (0.95, 0.52, 0.31), (0.12, 0.73, 0.43)),
    ),
}
