"""Clean images and volumes, with values from about 0 to 255."""

import string

import numpy as np
import scipy.fft
import scipy.ndimage
from PIL import Image, ImageDraw, ImageFont

Shape = tuple[int, ...]
Rng = np.random.Generator


def log_uniform(rng: Rng, low: float, high: float, size: int | None = None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def frequencies(shape: Shape) -> list[np.ndarray]:
    """Those of `rfftn`, in cycles for each pixel."""
    axes = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
    return list(np.meshgrid(*axes, indexing="ij", sparse=True))


def filtered_noise(shape: Shape, rng: Rng, response: np.ndarray) -> np.ndarray:
    """Gaussian, with a root mean square of 1."""
    spectrum = scipy.fft.rfftn(rng.standard_normal(shape, np.float32))
    field = scipy.fft.irfftn(spectrum * response.astype(np.float32), shape)
    return field / (np.sqrt(np.mean(field**2)) + 1e-20)


def field(shape: Shape, rng: Rng, size: float, power: float = 2) -> np.ndarray:
    """Its amplitudes fall as a power of the frequency, for wavelengths below `size` pixels."""
    stretches = log_uniform(rng, 0.6, 1.6, len(shape))
    squares = sum((f * s) ** 2 for f, s in zip(frequencies(shape), stretches, strict=True))
    return filtered_noise(shape, rng, (1 + size**2 * squares) ** (-power / 2))


def crop(picture: np.ndarray, shape: Shape, rng: Rng) -> np.ndarray:
    """Of the first axes. A picture that is too small is mirrored."""
    lacking = np.maximum(np.subtract(shape, picture.shape[: len(shape)]), 0)
    if lacking.any():
        padding = [(0, n) for n in lacking] + [(0, 0)] * (picture.ndim - len(shape))
        picture = np.pad(picture, padding, "symmetric")
    starts = rng.integers(np.subtract(picture.shape[: len(shape)], shape) + 1)
    return picture[tuple(map(slice, starts, starts + shape))].astype(np.float32)


def resized(picture: np.ndarray, factor: float) -> np.ndarray:
    if picture.ndim == 3:
        return np.dstack([resized(picture[..., i], factor) for i in range(3)])
    size = [round(side * factor) for side in picture.shape[::-1]]
    return np.array(Image.fromarray(picture.astype(np.float32)).resize(size, Image.LANCZOS))


def turned(picture: np.ndarray, shape: Shape, rng: Rng) -> np.ndarray:
    """Any part of a mirrored picture, at about its own scale. Half are turned by any angle."""
    angle = rng.uniform(0, 2 * np.pi) if rng.random() < 0.5 else rng.integers(4) * np.pi / 2
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    matrix, start = rotation * log_uniform(rng, 0.7, 1.3), rng.uniform(0, picture.shape)
    return scipy.ndimage.affine_transform(picture, matrix, start, shape, np.float32, mode="mirror")


def dead_leaves(rng: Rng, side: int = 320) -> np.ndarray:
    """Coloured shapes that hide one another. Small ones alone make a texture, as of pebbles."""
    canvas = Image.new("RGB", (2 * side, 2 * side), (128, 128, 128))
    draw, smallest = ImageDraw.Draw(canvas), log_uniform(rng, 2, 14)
    largest = smallest * log_uniform(rng, 1.5, 60)
    count = int(min(2 * (2 * side / smallest) ** 2 / np.log(largest / smallest + 2), 25_000))
    radii = rng.uniform(largest**-2, smallest**-2, count) ** -0.5  # the same at every scale
    colours = rng.uniform(20, 235, (count, 1)) + rng.normal(0, rng.uniform(3, 30), (count, 3))
    angles = rng.normal(rng.uniform(0, np.pi), log_uniform(rng, 0.1, 5), count)
    centres, are_blades = rng.uniform(0, 2 * side, (count, 2)), rng.random() < 0.4
    outline = (10, 10, 10) if rng.random() < 0.3 else None
    for (x, y), r, angle, colour in zip(centres, radii, angles, colours.astype(int), strict=True):
        if are_blades:
            end = x + 8 * r * np.cos(angle), y + 8 * r * np.sin(angle)
            draw.line([(x, y), end], tuple(colour), max(round(r / 2), 1))
        else:
            draw.ellipse([x - r, y - r, x + r, y + r], tuple(colour), outline, 2)
    leaves = resized(np.array(canvas), 0.5)
    grain = field((side, side), rng, log_uniform(rng, 4, 60), rng.uniform(1, 2))
    leaves *= 1 + log_uniform(rng, 0.005, 0.2) * grain[..., None]
    blur = rng.uniform(0, 1)
    return scipy.ndimage.gaussian_filter(leaves, (blur, blur, 0))


def lettering(rng: Rng, side: int = 320) -> np.ndarray:
    """A page of text, with some lines and boxes."""
    paper, ink = rng.permutation([int(rng.integers(170, 256)), int(rng.integers(0, 90))]).tolist()
    page, size = Image.new("L", (side, side), paper), int(log_uniform(rng, 7, 30))
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(size)
    for top in range(0, side, round(size * rng.uniform(1, 2))):
        letters = rng.choice(list(string.ascii_letters + " " * 9), 2 * side // size)
        draw.text((0, top), "".join(letters), ink, font)
    for _ in range(rng.integers(12)):
        corners = np.sort(rng.uniform(0, side, (2, 2)), axis=0).ravel().tolist()
        (draw.line if rng.random() < 0.7 else draw.rectangle)(corners, int(rng.integers(256)))
    return scipy.ndimage.gaussian_filter(np.array(page, np.float32), rng.uniform(0, 0.9))


def texture(shape: Shape, rng: Rng) -> np.ndarray:
    """Folds, ridges, spots or a weave, which no noise has although they are alike everywhere."""
    base = field(shape, rng, log_uniform(rng, 8, 80), rng.uniform(2, 5))
    kind, sharpness = rng.integers(5), log_uniform(rng, 0.7, 5)
    if kind == 0:
        values = np.tanh(sharpness * base)
    elif kind == 1:
        values = np.exp(-((sharpness * base) ** 2))
    elif kind == 2:
        values = np.exp(base * rng.uniform(0.5, 1))
    elif kind == 3:
        waves = rng.normal(0, log_uniform(rng, 0.2, 1.2), (2, len(shape)))
        phases = np.tensordot(waves, np.indices(shape), 1) + base * rng.uniform(0, 3)
        values = np.tanh(sharpness * np.sin(phases)).T @ rng.random(2)
        values = values.T
    else:
        values = np.tanh(sharpness * base) + np.tanh(3 * field(shape, rng, 40, 3))
    values = values / values.std() + rng.uniform(0, 1) * field(shape, rng, 200, rng.uniform(1.3, 3))
    return (255 * (values - values.min()) / np.ptp(values)).astype(np.float32)


def stars(shape: Shape, rng: Rng) -> np.ndarray:
    """From sparse to crowded, in units of the sky's noise. Most are faint."""
    count = max(int(np.prod(shape) * log_uniform(rng, 2e-4, 8e-2) / 3 ** (len(shape) - 2)), 1)
    peaks = log_uniform(rng, 0.5, 30) * (1 + rng.pareto(rng.uniform(0.6, 1.5), count))
    places = rng.uniform(0, shape, (count, len(shape)))
    if rng.random() < 0.3:  # a cluster
        places = rng.normal(places[0], np.divide(shape, rng.uniform(3, 8)), places.shape) % shape
    points, width = np.zeros(shape, np.float32), log_uniform(rng, 0.6, 2.5)
    np.add.at(points, tuple(places.astype(int).T), peaks.clip(max=log_uniform(rng, 100, 3e4)))
    cores = scipy.ndimage.gaussian_filter(points, width)
    wings = rng.uniform(0, 0.4) * scipy.ndimage.gaussian_filter(cores, 2 * width)
    nebula = log_uniform(rng, 0.02, 5) * np.exp(field(shape, rng, 200, 2.5) / 2)
    return (cores + wings) * (2.5 * width) ** len(shape) + nebula


def smooth(shape: Shape, rng: Rng) -> np.ndarray:
    """An empty frame, a slope or a gentle field."""
    slope = np.tensordot(rng.normal(size=len(shape)), np.indices(shape), 1)
    values = slope if rng.random() < 0.5 else field(shape, rng, 300, rng.uniform(2, 4))
    return 128 + rng.choice([0, 30, 230]) * ((values - values.min()) / np.ptp(values) - 0.5)


def warped_stack(picture: np.ndarray, shape: Shape, rng: Rng) -> np.ndarray:
    """Slices of a picture that drifts and warps, as in a video or the sections of an object."""
    depth, *pixels = np.indices(shape, np.float32)
    drift = rng.normal(0, log_uniform(rng, 0.1, 2), (2, 1, 1, 1)) * (depth - shape[0] / 2)
    warp = rng.uniform(0, 4) * field(shape, rng, 80, 4) * rng.normal(size=(2, 1, 1, 1))
    start = rng.uniform(0, np.maximum(np.subtract(picture.shape, shape[1:]), 1))
    places = np.array(pixels) + drift + warp + start.reshape(2, 1, 1, 1)
    return scipy.ndimage.map_coordinates(picture, places, np.float32, order=1, mode="reflect")


def in_air(scene: np.ndarray, rng: Rng) -> np.ndarray:
    """A body, with nothing around it."""
    outside = field(scene.shape, rng, 150, 4) - rng.uniform(-0.3, 1.2)
    return (scene + rng.uniform(0, 200)) * (0.4 - 0.4 * np.tanh(log_uniform(rng, 5, 40) * outside))
