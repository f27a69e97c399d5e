"""Finding pixels that stand alone, far above or below their neighbours."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._runtime.types import Array
from .patches import TooFewPixelsError, sample_patches
from .white import sigma_of, step_of

# Chosen on the tuning pictures, to lose the least by spikes that stay and highlights that go.
_SIGMAS = 4
_RANGES = 0.75
_PIXELS_AT_ONCE = 2**18


def hot_pixels_of(plane: Array, mask: Array | None) -> Array:
    """Each slice of a volume is judged alone, since a sensor's faults repeat in all of them.

    The masked pixels must hold the smooth stand-ins of `bridge`.
    """
    try:
        patches = sample_patches([plane], mask)[0]
    except TooFewPixelsError:  # a given σ would not help: the stand-ins would echo each spike
        raise TooFewPixelsError(
            "the mask leaves too few neighbouring pixels to tell hot ones; leave out hot_pixels"
        ) from None
    sigma, step = sigma_of(patches), step_of(patches.reshape(-1, patches.shape[-1]))
    margin = max(_SIGMAS * sigma, 3 * min(step, 10 * sigma))  # sparse counts stand alone too
    marks, rows = np.zeros(plane.shape, bool), max(_PIXELS_AT_ONCE // plane.shape[-1], 1)
    for index in np.ndindex(plane.shape[:-2]):
        windows = sliding_window_view(np.pad(plane[index], 2, "reflect"), (5, 5))
        for top in range(0, len(windows), rows):
            marks[index][top : top + rows] = _stand_out(windows[top : top + rows], margin)
    return marks if mask is None else marks & ~mask


def flatten_spikes(plane: Array, margin: float) -> None:
    """In place, and roughly: a spike gets the median around it."""
    padded = np.pad(plane, [(0, 0)] * (plane.ndim - 2) + [(2, 2)] * 2, "reflect")
    bends = np.abs(np.diff(padded[..., 2:-2, 1:-1], 2))  # along the rows; a spike has a large one
    suspects = np.unravel_index(np.flatnonzero(bends > margin), plane.shape)
    windows = sliding_window_view(padded, (5, 5), (-2, -1))[suspects]
    lone, around = _stand_out(windows, margin), windows[:, 1:4, 1:4]
    plane[*(each[lone] for each in suspects)] = np.sort(around[lone].reshape(-1, 9))[:, 4]


def _stand_out(windows: Array, margin: float) -> Array:
    """Which centres differ from their 4 neighbours' median by over margin + _RANGES · range.

    A window's range leaves out its two highest and two lowest, so that a pair is found. A pixel
    must also pass 7 of its 8 neighbours by half its excess or the margin, so that a line is spared.
    """
    a, b, c, d = (windows[..., y, x] for y, x in [(1, 2), (3, 2), (2, 1), (2, 3)])
    one = np.minimum(np.maximum(a, b), np.maximum(c, d))
    other = np.maximum(np.minimum(a, b), np.minimum(c, d))  # these are the middle two
    excess = np.abs(windows[..., 2, 2] - (one / 2 + other / 2)) - margin
    marks = excess > 0
    chosen, excess = windows[marks], excess[marks]
    around, near = (
        np.sort(np.delete(each.reshape(len(each), side**2), side**2 // 2, axis=1))
        for each, side in [(chosen, 5), (chosen[:, 1:4, 1:4], 3)]
    )
    beyond = np.maximum(chosen[:, 2, 2] - near[:, -2], near[:, 1] - chosen[:, 2, 2])
    is_far = excess > _RANGES * (around[:, -3] - around[:, 2])
    marks[marks] = is_far & (beyond > np.maximum(excess, margin) / 2)
    return marks
