"""How strongly white noise shows in each band. It is a weighted sum of the squared window.

Over all mirror images of a frequency, a band's squared share has the mean 1 / (bands of its
orbit). So the envelope at ξ ≥ 0 is enough.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy.fft

from .._kernels.bands.envelope import add_energies
from .._runtime.memory.buffers import aligned_empty
from .._runtime.types import DOUBLE, Array, DType
from .design import Design, Orbit, read_only
from .window_plan import in_panels, orbit_windows


def noise_levels(design: Design) -> Array:
    """The root mean square of each window over the frequency grid."""
    xi, weights = zip(*map(_folded_grid, design.periods), strict=True)
    levels = np.empty(design.n_bands)
    for orbit, marginals in _marginals(design, xi, weights, DOUBLE):
        levels[list(orbit.bands)] = np.sqrt(marginals[0].sum())
    return read_only(levels)


def mirrored_variances(design: Design, precision: DType) -> Iterator[list[Array]]:
    """For each orbit a factor along each axis, whose product is the variance under unit noise.

    Along one axis, an even window gives pixel n the variance Σ H(ξ)² (1 + cos ξ(2n + 1)) / N, as
    noise meets its own mirror image. An odd one has the opposite cosine, so in a window with both
    parts it cancels. The product takes H² as separable, which matters only in the corners.
    """
    grids = [_folded_grid(2 * side) for side in design.shape]
    xi, weights = [xi[:-1] for xi, _ in grids], [weight[:-1] for _, weight in grids]
    for weight in weights:
        weight[0] *= 2  # the cosine is 1 at ξ = 0, and −1 at the Nyquist frequency
    for orbit, marginals in _marginals(design, xi, weights, precision):
        total = max(float(marginals[0].sum()), np.finfo(float).tiny)
        factors = []
        for q, marginal in zip(orbit.abs_q, marginals, strict=True):
            is_even = q == 0 or len(orbit.bands) == 1  # a lone band is its own mirror image
            cosines = np.append(0, marginal[1:] / total) if is_even else np.zeros(len(marginal))
            factors.append(1 + scipy.fft.fft(cosines, 2 * len(cosines)).real[1::2])  # at 2n + 1
        factors[0] *= total
        yield factors


def _marginals(
    design: Design, xi: Sequence[Array], weights: Sequence[Array], precision: DType
) -> Iterator[tuple[Orbit, list[Array]]]:
    """Each orbit, and for each axis its weighted squared window summed over the other axes."""
    along, *outer, across = (weight.astype(precision) for weight in weights)
    by_row = outer[0] if outer else np.ones(1, precision)
    factors = np.multiply.outer(by_row, in_panels(across[None], precision))
    envelope = aligned_empty((len(along), *factors.shape[-2:]), precision)
    for orbit, window in zip(design.orbits, orbit_windows(design, xi, precision), strict=True):
        lines, along_line = np.zeros_like(factors), np.zeros_like(envelope)
        add_energies(window, along, factors, envelope, lines, along_line)
        sums = [along_line.sum(axis=(1, 2)), lines.sum(axis=0).ravel()[: len(across)]]
        if outer:
            sums.insert(1, lines.sum(axis=(1, 2, 3, 4)))
        yield orbit, [marginal / len(orbit.bands) for marginal in sums]


def _folded_grid(period: int) -> tuple[Array, Array]:
    """Each |ξ| / π of a DFT of this length, and the fraction of its frequencies that have it."""
    k = np.arange(period // 2 + 1)
    return 2 * k / period, np.where(2 * k % period, 2, 1) / period
