"""The bands, word for word from their definition: the doubled image, and numpy.fft."""

import functools
import itertools
import math

import numpy as np


def bump(t):
    return np.cos(np.pi * t / 2, where=np.abs(t) < 1, out=np.zeros(t.shape))


def directions(S, ndim):
    if S == 0:
        return [None]
    cube = itertools.product(range(-S, S + 1), repeat=ndim)
    points = [q for q in cube if max(map(abs, q)) == S and next(filter(None, q)) > 0]
    return sorted(points, key=lambda q: np.arctan2(q[0], q[1]) if ndim == 2 else q)


def labels(shears, ndim):
    """The scale and the lattice point of each band."""
    return [(0, None)] + [(j, q) for j, S in enumerate(shears, 1) for q in directions(S, ndim)]


def unblended(xi, j, q, shears, analytic):
    J, r = len(shears), functools.reduce(np.maximum, map(np.abs, xi)) / np.pi
    r = np.where(r > 0, r, 1e-300)
    radial = bump(np.clip(np.log2(r) + J, 0, J) - j)
    if q is None:
        return radial

    def A(q):
        S = shears[j - 1]
        return math.prod(bump(S * x / (np.pi * r) - p) for x, p in zip(xi, q, strict=True))

    return radial * (np.sqrt(2) * A(q) if analytic else A(q) + A([-p for p in q]))


@functools.lru_cache(maxsize=2)
def windows(grid_shape, shears, analytic):
    grid = np.ix_(*(2 * np.pi * np.fft.fftfreq(n) for n in grid_shape))

    def squared(xi, j, q, axes_blended):
        if axes_blended == 0:
            return unblended(xi, j, q, shears, analytic) ** 2
        i = axes_blended - 1
        theta = np.pi / 4 * np.clip(8 * np.abs(xi[i]) / np.pi - 7, 0, 1)
        negated = [*xi[:i], -xi[i], *xi[i + 1 :]]
        same, mirrored = squared(xi, j, q, i), squared(negated, j, q, i)
        return np.cos(theta) ** 2 * same + np.sin(theta) ** 2 * mirrored

    return np.sqrt([squared(grid, j, q, len(grid)) for j, q in labels(shears, len(grid))])


def grid_shape(shape, borders):
    return tuple(2 * n if borders == "symmetric" else n for n in shape)


def forward(image, ndim, shears, borders, analytic):
    shape, axes = image.shape[-ndim:], range(-ndim, 0)
    grid = grid_shape(shape, borders)
    padding = [(0, 0)] * (image.ndim - ndim) + [
        (0, m - n) for m, n in zip(grid, shape, strict=True)
    ]
    spectrum = np.fft.fftn(np.pad(image.astype(complex), padding, "symmetric"), axes=axes)
    filtered = np.expand_dims(spectrum, -ndim - 1) * windows(grid, shears, analytic)
    return np.fft.ifftn(filtered, axes=axes)[..., *(slice(n) for n in shape)]
