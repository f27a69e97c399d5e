"""Mirrored borders: between an orbit's bands, and every second pixel of the doubled image's bands.

Along an axis of length n, the first half of those samples are the band's even pixels. The second
half lie in the mirror image, and read backwards they are the odd pixels of the mirrored direction.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import torch

from .._bands import Design, Orbit
from .patches import Slices


class Quadrant(NamedTuple):
    """One band's pixels that are odd along the axes `flips`, and even along the others."""

    band: int
    pixels: Slices
    member: int  # of the orbit, whose samples hold them
    samples: Slices
    flips: tuple[int, ...]
    conjugate: bool  # the mirrored direction is −q, whose analytic band is the conjugate of q's


def quadrants(design: Design, orbit: Orbit) -> Iterator[Quadrant]:
    """For each band, and its even or odd pixels along each axis, the samples that hold them.

    With periodic borders the samples are the pixels, so a band is a single quadrant.
    """
    step = 2 if design.borders == "symmetric" else 1
    for odd in itertools.product(range(step), repeat=design.ndim):
        pixels = tuple(slice(each, None, step) for each in odd)
        middles = zip((-(-side // step) for side in design.shape), odd, strict=True)
        samples = tuple(slice(m, None) if each else slice(m) for m, each in middles)
        flips = tuple(axis - design.ndim for axis, each in enumerate(odd) if each)
        for band, signs in zip(orbit.bands, orbit.signs, strict=True):
            mirrored = tuple(-s if each else s for s, each in zip(signs, odd, strict=True))
            opposite = mirrored not in orbit.signs
            member = orbit.signs.index(tuple(-s for s in mirrored) if opposite else mirrored)
            yield Quadrant(band, pixels, member, samples, flips, opposite and design.analytic)


def reflected(values: torch.Tensor, quadrant: Quadrant) -> torch.Tensor:
    """A quadrant's samples as pixels, or its pixels as samples."""
    values = values.flip(quadrant.flips) if quadrant.flips else values
    return values.conj() if quadrant.conjugate else values


def doubled(images: torch.Tensor, axes: tuple[int, ...]) -> torch.Tensor:
    for axis in reversed(axes):
        images = torch.cat([images, images.flip(axis)], axis)
    return images


def folded(images: torch.Tensor, axes: tuple[int, ...]) -> torch.Tensor:
    """The adjoint of `doubled`."""
    for axis in axes:
        kept, mirrored = images.chunk(2, axis)
        images = kept + mirrored.flip(axis)
    return images
