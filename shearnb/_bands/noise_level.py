"""How strongly white noise shows in each band."""

import numpy as np

from .._kernels.envelope import add_energies
from .._runtime.buffers import aligned_empty
from .._runtime.types import DOUBLE, Array
from .design import Design, read_only
from .window_plan import WindowPlans


def noise_levels(design: Design) -> Array:
    """The root mean square of each window over the frequency grid.

    Over all mirror images of a frequency, the squared share has the mean 1 / (bands of the orbit).
    """
    periods = (side * (2 if design.borders == "symmetric" else 1) for side in design.shape)
    xi, (along, *outer, across) = zip(*map(_folded_grid, periods), strict=True)
    plans, levels = WindowPlans(design, list(xi), DOUBLE), np.empty(design.n_bands)
    across = np.pad(across, (0, -len(across) % plans.width)).reshape(-1, plans.width)
    envelope = aligned_empty((len(along), 2, plans.width // 2), DOUBLE)
    for orbit in design.orbits:
        window = plans.window(orbit)
        (top, left), (rows, panels, _) = window.box, window.support.shape
        totals = np.zeros((rows, panels, 1, *envelope.shape[1:]))
        add_energies(window, along, envelope, totals)
        by_row = np.einsum("apl,pl->a", totals.reshape(rows, panels, -1), across[left:][:panels])
        energy = by_row @ outer[0][top:][:rows] if outer else by_row[0]
        levels[list(orbit.bands)] = np.sqrt(energy / len(orbit.bands))
    return read_only(levels)


def _folded_grid(period: int) -> tuple[Array, Array]:
    """Each |ξ| / π of a DFT of this length, and the fraction of its frequencies that have it."""
    k = np.arange(period // 2 + 1)
    return 2 * k / period, np.where(2 * k % period, 2, 1) / period
