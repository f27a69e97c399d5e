"""The masks on which inpainting is tuned and measured."""

import numpy as np


def scattered(shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    return rng.random(shape) < 0.8


def scratches(shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Straight lines, 3 pixels wide and in any direction, that cover a tenth of the picture."""
    mask, (rows, columns) = np.zeros(shape, bool), np.indices(shape)
    while mask.mean() < 0.1:
        (row, column), angle = rng.uniform(0, shape), rng.uniform(0, np.pi)
        mask |= abs((rows - row) * np.cos(angle) + (columns - column) * np.sin(angle)) < 1.5
    return mask


MASKS = {"80% of the pixels missing": scattered, "scratches 3 pixels wide": scratches}
