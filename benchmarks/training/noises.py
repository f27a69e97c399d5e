"""Simulated noise: a spectrum, a law against brightness, and any later processing."""

import io
from typing import NamedTuple

import numpy as np
import scipy.ndimage
from PIL import Image

from .scenes import Rng, Shape, filtered_noise, frequencies, log_uniform


class Shot(NamedTuple):
    noisy: np.ndarray  # with any channels last
    clean: np.ndarray
    is_white: bool = False
    is_uniform: bool = False


def correlated(shape: Shape, rng: Rng) -> np.ndarray:
    """With a root mean square of 1."""
    axes = frequencies(shape)
    if len(shape) == 3 and rng.random() < 0.5:  # each slice has its own noise
        axes[0] = 0 * axes[0]
    radius, kind = np.sqrt(sum(f**2 for f in axes)), rng.integers(8)
    if kind == 0:  # blurred
        response = np.exp(-20 * (log_uniform(rng, 0.35, 1.8) * radius) ** 2)
    elif kind == 1:  # blurred by a few taps, as in demosaicking and interpolation
        tap = rng.uniform(0.1, 0.55)
        response = np.prod(
            np.broadcast_arrays(*(1 - tap + tap * np.cos(2 * np.pi * f) for f in axes)), 0
        )
        response = response ** rng.integers(1, 3)
    elif kind == 2:  # smeared along one direction
        angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)])
        along = axes[-1] * np.cos(angle) + axes[-2] * np.sin(angle) + 0 * radius
        response = np.exp(-20 * (log_uniform(rng, 0.6, 3.5) * along) ** 2)
    elif kind == 3:  # enlarged, or zero-filled
        reach = np.max(np.abs(np.broadcast_arrays(*axes)), 0) if rng.random() < 0.7 else radius
        response = 1 / (1 + (reach / rng.uniform(0.15, 0.42)) ** log_uniform(rng, 5, 60))
    elif kind == 4:  # back-projected: a ramp under a window
        cut, hann = rng.uniform(0.3, 0.7), rng.uniform(0.3, 0.5) if rng.random() < 0.5 else 0.5
        window = (1 - hann + hann * np.cos(np.pi * radius / cut)) * (radius < cut)
        response = np.sqrt(radius + 0.005) * window
    elif kind == 5:  # grain
        response = (1 + (log_uniform(rng, 2, 9) * radius) ** 2) ** -rng.uniform(0.5, 2)
    else:
        return striped(shape, rng)
    white = log_uniform(rng, 0.01, 0.7) if rng.random() < 0.3 else 0
    noise = filtered_noise(shape, rng, response) + white * rng.standard_normal(shape)
    return noise / np.hypot(1, white)


def striped(shape: Shape, rng: Rng) -> np.ndarray:
    """White noise, and an offset for each row, column or slanted line."""
    angle, (y, x) = rng.choice([0, np.pi / 2, *rng.uniform(0, np.pi, 2)]), np.indices(shape)[-2:]
    across, reach = y * np.cos(angle) + x * np.sin(angle), sum(shape)
    if len(shape) == 3 and rng.random() < 0.5:
        across = across + 2 * reach * np.arange(shape[0])[:, None, None]
    lines = np.arange(-reach, across.max() + 1)
    stripes = np.interp(across, lines, rng.standard_normal(len(lines)))
    noise = rng.standard_normal(shape) + log_uniform(rng, 0.25, 4) * stripes
    return noise / np.sqrt(np.mean(noise**2))


def strength(clean: np.ndarray, rng: Rng) -> np.ndarray:
    """A factor on σ at each pixel, with a root mean square of 1."""
    light = (clean - clean.min()) / (np.ptp(clean) + 1e-6)
    if rng.random() < 0.6:
        factor = (light + log_uniform(rng, 0.01, 0.5)) ** rng.choice([0.5, 0.5, 1])
    else:
        factor = np.exp(np.polynomial.chebyshev.chebval(2 * light - 1, rng.normal(0, 0.3, 3)))
    return factor / np.sqrt(np.mean(factor**2))


def as_jpeg(image: np.ndarray, quality: int) -> np.ndarray:
    file = io.BytesIO()
    Image.fromarray(np.rint(image).clip(0, 255).astype(np.uint8)).save(
        file, "JPEG", quality=quality
    )
    return np.array(Image.open(file), np.float32)


def grey_shot(clean: np.ndarray, rng: Rng) -> Shot:
    """Of an image or a volume."""
    shape, is_white, kind = clean.shape, rng.random() < 0.45, rng.random()
    sigma = log_uniform(rng, 0.8 if is_white else 2, 60)
    unit = rng.standard_normal(shape) if is_white else correlated(shape, rng)
    if kind < 0.62:
        shot = Shot(clean + sigma * unit, clean, is_white, is_uniform=True)
    elif kind < 0.78:
        shot = Shot(clean + sigma * strength(clean, rng) * unit, clean, is_white)
    elif kind < 0.86:  # photons
        clean, gain = (clean - rng.random() * clean.min()).clip(0), log_uniform(rng, 0.1, 60)
        counts = rng.normal(rng.poisson(clean / gain), rng.choice([0, 0.5, 2]))
        return Shot(gain * counts, clean, is_white=True)
    elif kind < 0.92:  # speckle
        looks, blur = log_uniform(rng, 1, 30), 0 if is_white else rng.uniform(0.4, 1.2)
        speckle = scipy.ndimage.gaussian_filter(rng.gamma(looks, 1 / looks, shape), blur)
        return Shot(clean * speckle, clean, is_white)
    elif len(shape) == 3 or kind < 0.94:  # the magnitude of complex data, as in MRI
        noisy = np.hypot(rng.normal(clean, sigma / 2), rng.normal(0, sigma / 2, shape))
        return Shot(noisy, np.hypot(clean, 0.6 * sigma), is_white=True)
    elif kind < 0.97:
        return Shot(as_jpeg(clean + sigma * unit, int(rng.integers(50, 96))), clean.clip(0, 255))
    else:  # only the noise was compressed
        noise = as_jpeg(rng.normal(128, rng.uniform(12, 30), shape), int(rng.integers(20, 80)))
        return Shot(clean + sigma * (noise - noise.mean()) / noise.std(), clean, is_uniform=True)
    return in_8_bits(shot) if rng.random() < 0.3 else shot


def in_8_bits(shot: Shot) -> Shot:
    """Where the noise is clipped, it is weaker."""
    noisy = np.rint(shot.noisy).clip(0, 255)
    is_uniform = shot.is_uniform and np.mean(abs(noisy - shot.noisy) > 1) < 0.01
    return Shot(noisy, shot.clean.clip(0, 255), shot.is_white, is_uniform)


def sky_shot(stars: np.ndarray, rng: Rng) -> Shot:
    """The sky's noise is 1, and the stars add that of their photons."""
    is_white, is_uniform = rng.random() < 0.8, rng.random() < 0.4
    unit = rng.standard_normal(stars.shape) if is_white else correlated(stars.shape, rng)
    variance = 1 if is_uniform else 1 + stars.clip(0) * log_uniform(rng, 0.003, 0.5)
    return Shot(stars + np.sqrt(variance) * unit, stars, is_white, is_uniform)


def colour_shot(clean: np.ndarray, rng: Rng) -> Shot:
    """The channels share some of their noise, or none. Some are taken as a camera would."""
    shape, is_white = clean.shape[:2], rng.random() < 0.45
    units = rng.standard_normal((4, *shape))
    if not is_white:
        blur = rng.uniform(0.4, 1.1)
        blurs = [blur * rng.uniform(1, 2) if rng.random() < 0.5 else blur] * 3 + [blur]
        units = np.array(list(map(scipy.ndimage.gaussian_filter, units, blurs)))
        units /= units.std(axis=(1, 2), keepdims=True)
    shared = rng.choice([0, log_uniform(rng, 0.5, 4)])
    noise = np.dstack(units[:3] + shared * units[3]) / np.hypot(1, shared)
    noise *= log_uniform(rng, 1, 30) * log_uniform(rng, 0.8, 1.25, 3)
    if is_white or rng.random() < 0.3:
        return Shot(clean + noise, clean, is_white, is_uniform=True)
    noisy = as_jpeg(clean + strength(clean, rng) * noise, int(rng.integers(75, 99)))
    return Shot(noisy, clean.clip(0, 255))
