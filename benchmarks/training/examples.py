"""From a noisy image and its truth to what the network is told, and what it should answer."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shearnb._restore.noise.cells import band_statistics, local_brightness, measure_cells
from shearnb._restore.noise.features import MOST_CELLS, features_of, knots_of, typical_energy
from shearnb._restore.noise.fitting import FEWEST_CELLS, families_of
from shearnb._restore.noise.model import KNOTS
from shearnb._restore.noise.network import interpolation
from shearnb._restore.noise.photons import white_sigma
from shearnb._restore.noise.spectrum import areas_for
from shearnb._restore.noise.white import steepness_of

from .noises import Shot
from .scenes import Rng

_OF_EACH_CELL = {"of_cells", "log_energies", "roughness", "log_brightness", "places", "log_signal"}


class Truth(NamedTuple):
    """In the units and shapes of the network's `Features` and `Estimate`."""

    log_signal: np.ndarray  # (cells, bands): the energies of the clean image
    log_densities: np.ndarray
    log_curve: np.ndarray
    is_white: np.ndarray
    is_uniform: np.ndarray


def examples_of(shot: Shot, ndim: int, rng: Rng) -> Iterator[dict[str, np.ndarray]]:
    """The fields of `Features` and `Truth` for each plane, with `MOST_CELLS` cells."""
    noisy, clean = (np.moveaxis(x, -1, 0) if x.ndim > ndim else x[None] for x in shot[:2])
    mask = None
    if rng.random() < 0.05:
        mask = rng.random(noisy.shape[1:]) < rng.uniform(0.01, 0.55)
        mask[(0,) * ndim] = mask[(-1,) * ndim] = False  # so that the whole plane is one piece
    for family in families_of(noisy, mask, is_noise=False):
        cells = measure_cells(family, None, mask, 1, quick=False)
        if len(cells.indices) < FEWEST_CELLS:
            continue
        sigmas = np.array([channel.sigma for channel in family.channels])
        seen, true = ((x[family.members].T / sigmas).T.astype(np.float32) for x in (noisy, clean))
        knots = knots_of(cells)
        true_places, seen_places = (
            np.interp(light, knots, np.arange(KNOTS))
            for light in (true.mean(axis=0), local_brightness(seen.mean(axis=0)))
        )
        for plane, (row, patches) in enumerate(zip(family.rotation, family.patches, strict=True)):
            signal, noise = (np.tensordot(row.astype("f4"), x, 1) for x in (true, seen - true))
            noise -= noise.mean()
            typical = typical_energy(cells, plane, ndim)
            if noise.var() < 1e-6 * typical:
                continue
            features = features_of(cells, plane, ndim, white_sigma(patches), steepness_of(patches))
            log_curve = np.zeros(KNOTS)
            if not shot.is_uniform:
                # The curve will be read at the noisy brightness, but the true one sets the noise.
                variances = np.interp(
                    true_places, np.arange(KNOTS), _at_knots(true_places, noise**2)
                )
                log_curve = np.log(_at_knots(seen_places, variances) / noise.var() + 1e-4)
            at_cells = interpolation(features.places) @ log_curve
            signals, noises = (
                band_statistics(np.ascontiguousarray(x), 1)[0][:, cells.indices] / typical
                for x in (signal, noise)
            )
            densities = noises.mean(axis=1) / np.mean(np.exp(at_cells - at_cells.mean()))
            if shot.is_white:
                densities[:] = areas_for(ndim) @ densities
            truth = Truth(
                np.log(signals.T + 1e-7),
                np.log(densities + 1e-7)[:, None],
                (log_curve - at_cells.mean())[:, None],
                np.full((1, 1), shot.is_white),
                np.full((1, 1), shot.is_uniform),
            )
            some = np.resize(rng.permutation(len(cells.indices)), MOST_CELLS)
            yield {
                name: (values[some] if name in _OF_EACH_CELL else values).astype(np.float16)
                for name, values in (features._asdict() | truth._asdict()).items()
            }


def _at_knots(places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of the values near each knot. One with few is told by its neighbours."""
    below = places.ravel().astype(int).clip(max=KNOTS - 2)
    share = places.ravel() - below

    def total(terms: np.ndarray | int) -> np.ndarray:
        lower = np.bincount(below, (1 - share) * terms, KNOTS)
        return lower + np.bincount(below + 1, share * terms, KNOTS)

    sums, counts = total(values.ravel()), total(1)
    known = np.flatnonzero(counts >= 8)
    return np.interp(np.arange(KNOTS), known, sums[known] / counts[known])
