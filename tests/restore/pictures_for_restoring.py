"""Clean pictures of several sizes, seeded noise, and the measure of an error."""

import numpy as np
from skimage import data

GREY = {
    "camera": lambda: data.camera()[64:256, 160:352],
    "coins": lambda: data.coins()[20:151, 30:203],
    "cat": lambda: data.chelsea()[50:210, 100:221, 1],
}
COLOUR = {
    "astronaut": lambda: data.astronaut()[40:136, 170:266],
    "coffee": lambda: data.coffee()[100:171, 200:311],
}


def picture(name):
    return (GREY | COLOUR)[name]().astype(float)


def noisy(clean, sigma, seed=1):
    return clean + np.asarray(sigma) * np.random.default_rng(seed).standard_normal(np.shape(clean))


def rms(values, axis=None):
    return np.sqrt(np.mean(np.square(values), axis=axis))


def decibels_ahead(result, other, clean):
    return 20 * np.log10(rms(other - clean) / rms(result - clean))


def balls(shape):
    """A volume of two overlapping balls on a slope."""
    points = np.moveaxis(np.indices(shape), 0, -1) / shape
    inside = [np.linalg.norm(points - centre, axis=-1) < 0.3 for centre in (0.4, 0.65)]
    return 40 + 30 * points[..., 1] + 90 * inside[0] + 50 * inside[1]
