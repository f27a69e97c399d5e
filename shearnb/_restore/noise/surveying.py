"""Measuring the cells of a family of channels, in those tiles and cells that hold noise."""

from typing import NamedTuple

import numpy as np

from ..._runtime.types import SINGLE, Array
from ..inputs import Bridge
from .cells import Cells, band_energies, cell_means, cell_shape, drawn_cells, tiles_of
from .channel import Channel, weighted_sum
from .hot import flatten_spikes

_MOST_MASKED = 0.7  # of a cell
_SPIKE = 15  # in a channel's units; one such pixel would ring through the bands into many cells


class Survey(NamedTuple):
    cells: Cells
    tile: Array | None  # the first plane of the tile with the most usable cells, bridged
    unusable: Array | None  # its pixels that are masked, or in other cells


def survey(
    channels: list[Channel],
    rotation: Array,
    clean: list[Array] | None,
    mask: Array | None,
    bridge: Bridge,
    workers: int | None,
) -> Survey:
    """With `clean`, the channels hold the noise alone, and `clean` tells the brightness."""
    energies, brightness, masked = [], [], []
    most_usable, best = 0, Survey(Cells(np.empty((len(rotation), 0, 0)), np.empty(0)), None, None)
    for tile in tiles_of(channels[0].plane.shape, mask):
        scaled = [channel.in_sigmas(channel.plane[tile]) for channel in channels]
        missing = None if mask is None or not mask[tile].any() else mask[tile]
        for each in scaled:
            if missing is not None:
                bridge(each, missing)
            flatten_spikes(each, _SPIKE)
        planes = [weighted_sum(row, scaled) for row in rotation]
        is_drawn = drawn_cells(planes[0], missing, is_noise=clean is not None)
        share = np.zeros(is_drawn.shape, SINGLE) if missing is None else cell_means(missing)
        usable = ~is_drawn & (share <= _MOST_MASKED)
        if not usable.any():
            continue
        if usable.sum() > most_usable:
            unusable = ~usable
            for axis, side in enumerate(cell_shape(planes[0].shape)):
                unusable = unusable.repeat(side, axis)
            unusable |= missing is not None and missing
            most_usable, best = usable.sum(), best._replace(tile=planes[0], unusable=unusable)
        found = [band_energies(plane, workers) for plane in planes]
        energies.append(np.compress(usable.ravel(), found, axis=2) / (1 - share[usable]))
        if clean is None:
            pairs = zip(scaled, channels, strict=True)
            means = [cell_means(each).astype(float) + c.centre / c.sigma for each, c in pairs]
        else:
            known = True if missing is None else ~missing
            sums = (cell_means(np.where(known, each[tile], 0).astype(float)) for each in clean)
            pairs = zip(sums, channels, strict=True)
            means = [each / c.sigma / np.maximum(1 - share, 0.01) for each, c in pairs]
        brightness.append(np.mean(means, axis=0)[usable])
        masked.append(share[usable])
    if not energies:
        return best
    shares = np.concatenate(masked)
    kept = shares <= np.median(shares) + 0.05
    all_energies = np.concatenate(energies, axis=2)[..., kept].astype(float)
    return best._replace(cells=Cells(all_energies, np.concatenate(brightness)[kept]))
