"""The masks and the smooth fields on which inpainting is tuned and measured."""

import numpy as np

Shape = tuple[int, ...]


def scattered(shape: Shape, rng: np.random.Generator, known: float = 0.2) -> np.ndarray:
    return rng.random(shape) < 1 - known


def scratches(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """Straight lines, 3 pixels wide and in any direction, that cover a tenth of the picture."""
    mask, (rows, columns) = np.zeros(shape, bool), np.indices(shape)
    while mask.mean() < 0.1:
        (row, column), angle = rng.uniform(0, shape), rng.uniform(0, np.pi)
        mask |= abs((rows - row) * np.cos(angle) + (columns - column) * np.sin(angle)) < 1.5
    return mask


def round_holes(shape: Shape, rng: np.random.Generator, radius: float = 8) -> np.ndarray:
    """Discs that cover a twentieth of the picture. They may overlap, or reach over its border."""
    mask, (rows, columns) = np.zeros(shape, bool), np.indices(shape)
    while mask.mean() < 0.05:
        row, column = rng.uniform(0, shape)
        mask |= np.hypot(rows - row, columns - column) < radius
    return mask


def dead_pixels(shape: Shape, rng: np.random.Generator, count: int = 600) -> np.ndarray:
    mask = np.zeros(shape, bool)
    mask.flat[rng.choice(mask.size, count, replace=False)] = True
    return mask


def one_scratch(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """Of 3 × 200 pixels."""
    mask, (row, column) = np.zeros(shape, bool), rng.integers(np.subtract(shape, (3, 200)))
    mask[row : row + 3, column : column + 200] = True
    return mask


def terrain(shape: Shape, rng: np.random.Generator, power: float = 2.2) -> np.ndarray:
    """From 0 to 255, with amplitudes that fall as f^−power. It is a crop, and so not periodic."""
    frequencies = np.meshgrid(*(np.fft.fftfreq(2 * side) for side in shape), indexing="ij")
    radii = np.linalg.norm(frequencies, axis=0)
    radii.flat[0] = np.inf
    field = np.fft.ifftn(np.fft.fftn(rng.standard_normal(radii.shape)) * radii**-power).real
    field = field[tuple(map(slice, shape))]
    return 255 * (field - field.min()) / np.ptp(field)


MASKS = {"80% of the pixels missing": scattered, "scratches 3 pixels wide": scratches}
