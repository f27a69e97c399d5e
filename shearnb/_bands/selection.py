"""The bands that `only=` asks for, sorted into the orbits that are computed together."""

from typing import Any

import numpy as np

from .design import Design

Places = list[list[int]]  # for each band of an orbit, where it stands among the chosen ones


def checked_only(only: Any, n_bands: int) -> list[int]:
    """The indices from 0 up that a list of indices or a mask stands for. None stands for all."""
    if only is None:
        return list(range(n_bands))
    wanted = (
        "only must be a list of band indices, such as [1, 2], or a 1-D mask of booleans, such as "
        "B.scale == 1 or mask.ravel().astype(bool)"
    )
    try:
        chosen = np.asarray(only)
    except ValueError:
        raise TypeError(f"{wanted}; got {only!r}") from None
    if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "biu"):
        raise TypeError(f"{wanted}; got {only!r}")
    if chosen.dtype.kind == "b":
        if len(chosen) != n_bands:
            raise ValueError(
                f"a mask for only needs an entry for each of the {n_bands} bands, got {len(chosen)}"
            )
        chosen = np.flatnonzero(chosen)
    elif n_bands > 2 and len(chosen) == n_bands and set(chosen) <= {0, 1}:
        raise ValueError(
            f"only has a 0 or a 1 for each of the {n_bands} bands, which as indices would repeat "
            "bands 0 and 1. Pass booleans, as only.astype(bool), or indices, as "
            "numpy.flatnonzero(only)"
        )
    indices: list[int] = chosen.tolist()
    if outside := [i for i in indices if not -n_bands <= i < n_bands]:
        raise ValueError(
            f"only has the index {outside[0]}, but the bands are numbered 0 to {n_bands - 1}"
        )
    return [i % n_bands for i in indices]


def by_orbit(design: Design, chosen: list[int]) -> dict[int, Places]:
    """The places of each orbit's bands, for the orbits that have a chosen one."""
    places: Places = [[] for _ in range(design.n_bands)]
    for place, band in enumerate(chosen):
        places[band].append(place)
    orbits = ([places[band] for band in orbit.bands] for orbit in design.orbits)
    return {o: members for o, members in enumerate(orbits) if any(members)}


def is_whole(places: Places) -> bool:
    """Whether each band of an orbit is chosen exactly once, so that none needs a spare array."""
    return all(len(each) == 1 for each in places)
