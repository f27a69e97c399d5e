"""The two passes that find the noise in a plane, whose noise has σ = 1.

Both work on small blocks, because atoms are sharp only near the centre of the transform's square.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.sparse

from .._runtime.types import SINGLE, Array
from .._transform import Coefficients, ShearletTransform, buffer_of
from .blocks import Blocks, Folds


class _Pass(NamedTuple):
    side: int
    overlap: int
    dilation: int
    n_scales: int
    noise_draws: int  # a Wiener filter forgives rough noise levels, and a threshold does not


# The passes differ so that the second does not repeat the first's errors. They and the threshold
# were tuned on other pictures than those that docs/denoising.md reports.
_FIRST = _Pass(side=64, overlap=16, dilation=4, n_scales=3, noise_draws=64)
_SECOND = _Pass(side=48, overlap=16, dilation=2, n_scales=5, noise_draws=24)
_THRESHOLD = 2.4  # on a neighbourhood's mean energy, in units of the noise's


def find_noise(plane: Array) -> Array:
    """Neighbourhood shrinkage makes a first estimate, which then steers a Wiener filter."""
    return _by_wiener_filter(plane, pilot=plane - _by_neighbourhoods(plane))


def _by_neighbourhoods(plane: Array) -> Array:
    blocks, transform = _tools(_FIRST)
    average = _neighbourhood_average(transform)

    def noise_in(folds: list[Folds], noisy: Array) -> Array:
        variances = np.stack([_noise_variances(_FIRST, each) for each in folds])
        c = transform.forward(noisy)
        energy = (average @ (_energy(c) / variances).T).T
        return _invert_share(c, (_THRESHOLD / np.maximum(energy, _THRESHOLD)) ** 2)

    return blocks.map(noise_in, plane)


def _by_wiener_filter(plane: Array, pilot: Array) -> Array:
    blocks, transform = _tools(_SECOND)

    def noise_in(folds: list[Folds], noisy: Array, estimate: Array) -> Array:
        variances = np.stack([_noise_variances(_SECOND, each) for each in folds])
        signal = _energy(transform.forward(estimate))
        return _invert_share(transform.forward(noisy), variances / (variances + signal))

    return blocks.map(noise_in, plane, pilot)


def _energy(c: Coefficients) -> Array:
    return np.abs(buffer_of(c)) ** 2


def _invert_share(c: Coefficients, share: Array) -> Array:
    """The image of this share of each coefficient. The coarse scales count as free of noise."""
    buffer_of(c)[...] *= share
    c.lowpass = 0
    # The adjoint is off by a few percent, which does no harm when it acts on the noise alone.
    return c.transform.adjoint(c)


@lru_cache
def _tools(settings: _Pass) -> tuple[Blocks, ShearletTransform]:
    side, overlap, dilation, n_scales, _ = settings
    transform = ShearletTransform(
        (side, side), oversampling=2, dilation=dilation, n_scales=n_scales, workers=1
    )
    return Blocks(side, overlap), transform


@lru_cache(maxsize=128)  # one image needs at most 16 in each pass
def _noise_variances(settings: _Pass, folds: Folds) -> Array:
    """What unit noise gives each coefficient. It varies by orders of magnitude within a tile.

    Reflected noise counts twice in the atoms that cross a border at a right angle. With the inner
    blocks' variances, it would come through as a fringe of stripes.
    """
    blocks, transform = _tools(settings)
    noise = blocks.of_noise(folds, settings.noise_draws)
    total = sum(_energy(transform.forward(draw)) for draw in noise)
    return np.maximum(total / len(noise), np.float32(1e-7))


@lru_cache
def _neighbourhood_average(transform: ShearletTransform) -> scipy.sparse.csr_array:
    """The mean over a coefficient, the four next to it, and those of the two nearest shears."""
    layout = transform.zeros()
    size = buffer_of(layout).size
    index = Coefficients(transform, np.arange(size))
    pairs = [(buffer_of(index), buffer_of(index))]
    for cone, j, s in (key for key in index if key[0] in (11, 21)):
        tile = index[cone, j, s]
        pairs += [(tile, np.roll(tile, step, axis)) for step in (-1, 1) for axis in (0, 1)]
        for other in (index[key] for key in [(cone, j, s - 1), (cone, j, s + 1)] if key in index):
            # Seam tiles are half as wide as the others.
            columns = np.rint(np.arange(tile.shape[1]) * other.shape[1] / tile.shape[1])
            pairs.append((tile, other.take(columns.astype(int), axis=1, mode="wrap")))
    rows, columns = (np.concatenate(side, axis=None) for side in zip(*pairs, strict=True))
    weights = (1 / np.bincount(rows)[rows]).astype(SINGLE)
    return scipy.sparse.csr_array((weights, (rows, columns)), shape=(size, size))
