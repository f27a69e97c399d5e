"""A smooth start: a thin plate, pulled as taut as held-out pixels ask for."""

import numpy as np
import scipy.ndimage

from ..._runtime.types import SINGLE, Array
from .plate import as_volume, enlarged, relax
from .windows import by_cells

FINE, ROUGH = 3e-6, 1e-4  # tolerances, for values from −1 to 1
_TENSION = 0.5
_SHARES = 0.4, 0.9  # of tension, that become 0 and 1; smooth data reach the first by chance
_STRICTNESS = 32  # a power of the share that a ramp explains, so that it counts only if near 1
_NEAR = 3  # pixels from the damage
_LOTS, _TRIALS = 6, 2  # scattered pixels are drawn into so many lots, and so many are held out
_PIXELS_FOR_THE_RAMP = 20_000


def ramp_of(plane: Array, mask: Array) -> list[Array]:
    """The plane's slope, which mirrors would bend, as terms that broadcast to its shape."""
    known = np.flatnonzero(~mask)
    places = np.unravel_index(known[:: len(known) // _PIXELS_FOR_THE_RAMP + 1], mask.shape)
    values, centre = plane[places].astype(float), np.mean(places, axis=1)
    ramp = [np.array(values.mean(), SINGLE)]
    values -= values.mean()
    if len(values) > plane.ndim + 1 and values.any():  # any fewer lie on a ramp by chance
        steps = np.transpose(places) - centre
        slopes = np.linalg.lstsq(steps, values)[0]
        explained = np.sum((steps @ slopes) ** 2) / np.sum(values**2)
        axes: tuple[Array, ...] = np.indices(plane.shape, sparse=True)
        for along, middle, slope in zip(axes, centre, slopes * explained**_STRICTNESS, strict=True):
            ramp.append(((along - middle) * slope).astype(SINGLE))
    return ramp


def fill_smoothly(plane: Array, mask: Array) -> Array:
    """Make the plane a thin plate, and give a copy that has the right tension.

    A plate carries slopes into a hole, which is right for smooth data and overshoots in rough data.
    """
    plane[mask] = 0
    relax(plane, mask, FINE)
    start, share = plane.copy(), _share_of_tension(plane, mask)
    if share:
        relax(start, mask, ROUGH, _TENSION)
        start += (1 - share) * (plane - start)
    return start


def coarse_plate(plane: Array, mask: Array) -> Array:
    """A smooth surface through the means of the cells. It takes the plane's place."""
    ramp = ramp_of(plane, mask)
    plane -= sum(ramp)
    plane[mask] = 0
    counts = by_cells(np.add, ~mask, np.uint8)
    means = by_cells(np.add, plane).astype(float) / np.maximum(counts, 1)
    coarse = as_volume(fill_smoothly(means, counts == 0))
    plane[...] = enlarged(coarse, as_volume(mask).shape).reshape(mask.shape)
    plane += sum(ramp)
    return plane


def _share_of_tension(plane: Array, mask: Array) -> float:
    """The mix of a slack plate and a taut one that best predicts known pixels near the damage."""
    agreement = contrast = 0.0
    for held in _held_out(mask):
        slack = np.where(held, 0, plane)
        relax(slack, mask | held, ROUGH)
        taut = slack.copy()
        relax(taut, mask | held, ROUGH, _TENSION)
        errors, changes = plane[held] - slack[held], taut[held] - slack[held]
        agreement += float(np.sum(errors * changes))
        contrast += float(np.sum(changes**2))
    return float(np.interp(agreement / contrast, _SHARES, (0, 1))) if contrast else 0.0


def _held_out(mask: Array) -> list[Array]:
    """The rims of the holes; or, if few pixels would be left, some scattered ones in turn."""
    near = scipy.ndimage.binary_dilation(mask, iterations=_NEAR) & ~mask
    known = np.count_nonzero(~mask)
    if 2 * np.count_nonzero(near) <= known:
        return [near]
    lots = np.random.default_rng(0).integers(_LOTS, size=mask.shape, dtype=np.uint8)
    trials = (near & (lots == lot) for lot in range(_TRIALS))
    return [held for held in trials if 0 < np.count_nonzero(held) < known]
