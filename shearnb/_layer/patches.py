"""The windows, cut into the boxes on which they do not vanish.

A *patch* is a window within one orthant of the spectrum. With mirrored borders that is the spectrum
of the doubled image, of which only every second pixel is wanted. Taking those aliases the frequency
k + n to k, so all orthants land on one grid of the image's own size.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch

from .._bands import Design, Orbit
from .._runtime.types import Array

Slices = tuple[slice, ...]


class Patch(NamedTuple):
    member: int  # the band's place in its orbit
    source: Slices  # in the image's spectrum
    target: Slices  # in the band's
    window: torch.Tensor


def patches(
    design: Design, orbit: Orbit, dtype: torch.dtype, device: torch.device
) -> Iterator[Patch]:
    """The patches of an orbit. Those of real bands cover the half spectrum that `irfftn` reads."""
    periods = design.periods
    folded = [2 * np.arange(int(design.reach(orbit) * m / 2) + 1) / m for m in periods]
    envelope = design.envelope(orbit, np.ix_(*folded))
    if not envelope.any():
        return
    support = _support(envelope)
    runs = [_signed_runs(design, axis, span) for axis, span in enumerate(support)]
    for orthant in itertools.product(*runs):
        xi = np.ix_(*(2 * k / m for k, m in zip(orthant, periods, strict=True)))
        part = envelope[np.ix_(*map(np.abs, orthant))]
        for member, signs in enumerate(orbit.signs):
            window = part * design.share(signs, xi)
            if window.any():
                box = _support(window)
                kept = [k[span] for k, span in zip(orthant, box, strict=True)]
                values = torch.tensor(window[box], dtype=dtype, device=device)
                yield Patch(member, _box(kept, periods), _box(kept, list(design.shape)), values)


def _signed_runs(design: Design, axis: int, span: slice) -> list[Array]:
    """The frequencies k ≥ 0, and k < 0, along an axis whose moduli lie in the span."""
    side, m = design.shape[axis], design.periods[axis]
    # The Nyquist frequency counts once. A mirrored image has none, so there it is left out.
    k = np.arange(-((m - 1) // 2), min(m // 2 + 1, side))
    k = k[(span.start <= abs(k)) & (abs(k) < span.stop)]
    if axis == design.ndim - 1 and not design.analytic:
        k = k[k % side <= side // 2]  # those that alias to a column that `irfftn` reads
    return [run for run in (k[k >= 0], k[k < 0]) if run.size]


def _support(values: Array) -> Slices:
    axes = set(range(values.ndim))
    lines = (np.flatnonzero(values.any(axis=tuple(axes - {axis}))) for axis in range(values.ndim))
    return tuple(slice(int(line[0]), int(line[-1]) + 1) for line in lines)


def _box(frequencies: list[Array], lengths: list[int]) -> Slices:
    """Where runs of frequencies stand in a DFT."""
    pairs = zip(frequencies, lengths, strict=True)
    return tuple(slice(int(k[0] % n), int(k[-1] % n) + 1) for k, n in pairs)
