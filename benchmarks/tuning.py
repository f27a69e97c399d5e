"""Fit the constants of restoration to a folder of grey pictures, and print them.

It starts from the constants that are there. They were fitted to 40 crops of 180 × 180 pixels from
the training set of the Berkeley Segmentation Dataset, which has no picture in common with BSD68.
Those for correlated noise saw 60 camera pictures too, none of which is among those reported.
"""

import argparse
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import scipy.ndimage

import shearnb
from shearnb._restore.filling.edges import INPAINTING
from shearnb._restore.filling.plane import fill_in_place
from shearnb._restore.shrinking import recipes
from shearnb._restore.shrinking.passes import PlaneNoise, denoised
from shearnb._runtime.job import Job
from support import modelled
from support.damage import MASKS, round_holes, terrain

SIGMAS = (15, 25, 50)
STEP = 0.03  # of the finite differences, in the logarithm of a constant
DAMPINGS = (3e-5, 3e-4, 3e-3)

# The errors of one recipe on each picture, in grey levels.
Errors = Callable[[Any], list[np.ndarray]]


def constants(recipe: Any) -> list[float]:
    if isinstance(recipe, tuple):
        return [value for part in recipe for value in constants(part)]
    return [recipe] if isinstance(recipe, float) and recipe else []


def with_constants(recipe: Any, values: Iterator[float]) -> Any:
    if isinstance(recipe, tuple):
        parts = [with_constants(part, values) for part in recipe]
        return type(recipe)(*parts) if hasattr(recipe, "_fields") else tuple(parts)
    return float(next(values)) if constants(recipe) else recipe


def mean_psnr(errors: list[np.ndarray]) -> float:
    return float(np.mean([10 * np.log10(255**2 / np.mean(error**2)) for error in errors]))


def improved(recipe: Any, errors_of: Errors) -> Any:
    """One step of Levenberg and Marquardt on the mean PSNR."""
    logs, errors = np.log(constants(recipe)), errors_of(recipe)
    scales = [np.linalg.norm(error) * np.sqrt(len(errors)) for error in errors]

    def moved(step: np.ndarray) -> Any:
        return with_constants(recipe, iter(np.exp(logs + step)))

    def flat(errors: list[np.ndarray]) -> np.ndarray:
        scaled = [error.ravel() / scale for error, scale in zip(errors, scales, strict=True)]
        return np.concatenate(scaled, dtype=np.float32)

    here, unit = flat(errors), np.eye(len(logs))
    slopes = np.array([flat(errors_of(moved(STEP * axis))) - here for axis in unit]) / STEP
    steps = (np.linalg.solve(slopes @ slopes.T + d * unit, -slopes @ here) for d in DAMPINGS)
    return max([recipe, *map(moved, steps)], key=lambda each: mean_psnr(errors_of(each)))


def searched(recipe: Any, errors_of: Errors) -> Any:
    """Try each constant larger and smaller. An iteration's result is too rough for slopes."""
    best = mean_psnr(errors_of(recipe))
    for axis in np.eye(len(constants(recipe))):
        for factor in (1.3, 1 / 1.3):
            trial = with_constants(recipe, iter(constants(recipe) * factor**axis))
            if (score := mean_psnr(errors_of(trial))) > best:
                recipe, best = trial, score
                break
    return recipe


def as_volume(picture: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Slices of a picture that drifts and warps, as the sections of an object do."""
    shape = (24, 48, 48)
    warp = scipy.ndimage.zoom(rng.normal(0, 3, (2, 4, 4, 4)), (1, 6, 12, 12), order=3)
    depth, *pixels = np.indices(shape)
    drift = rng.uniform(-1, 1, (2, 1, 1, 1)) * (depth - 12)
    places = np.array(pixels) + warp + drift + min(picture.shape) / 2 - 24
    return scipy.ndimage.map_coordinates(picture, places, mode="reflect")


def denoising_errors(planes: list[np.ndarray], rng: np.random.Generator) -> Errors:
    sigmas = np.resize(SIGMAS, len(planes))
    noisy = [x / s + rng.standard_normal(x.shape) for x, s in zip(planes, sigmas, strict=True)]
    return lambda recipe: [
        denoised(y, recipe, 1, PlaneNoise()) * sigma - x
        for x, y, sigma in zip(planes, noisy, sigmas, strict=True)
    ]


def inpainting_errors(pictures: list[np.ndarray], rng: np.random.Generator) -> Errors:
    """A quarter as many smooth fields join in, so that no gain on pictures is at their cost."""
    planes = pictures + [terrain(picture.shape, rng) for picture in pictures[::4]]
    draws = cycle([*MASKS.values(), round_holes])
    masks = [draw(x.shape, rng) for x, draw in zip(planes, draws, strict=False)]

    def error(clean: np.ndarray, mask: np.ndarray, recipe: Any) -> np.ndarray:
        filled = clean.copy()
        fill_in_place(filled[None], mask, Job(workers=1), recipe)
        return filled - clean

    return lambda recipe: [error(x, mask, recipe) for x, mask in zip(planes, masks, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("what", choices=["images", "volumes", "inpainting", *modelled.KINDS])
    parser.add_argument("--cameras", type=Path, help="a folder of NAME_real.* and NAME_mean.*")
    parser.add_argument("--steps", type=int, default=6)
    options = parser.parse_args()
    pictures = [shearnb.read_image(p).astype(float) for p in sorted(options.folder.glob("*.png"))]
    rng = np.random.default_rng(0)
    if options.what == "images":
        recipe, errors_of = recipes.DENOISING[2], denoising_errors(pictures, rng)
    elif options.what in modelled.KINDS:
        volumes = [as_volume(picture, rng) for picture in pictures[::3]]
        recipe, errors_of = modelled.problem(options.what, pictures, volumes, options.cameras, rng)
    elif options.what == "inpainting":
        crops = [picture[26:154, 26:154] for picture in pictures[::3]]
        recipe, errors_of = INPAINTING, inpainting_errors(crops, rng)
    else:
        volumes = [as_volume(picture, rng) for picture in pictures[::3]]
        recipe, errors_of = recipes.DENOISING[3], denoising_errors(volumes, rng)
    for _ in range(options.steps):
        recipe = (searched if options.what == "inpainting" else improved)(recipe, errors_of)
        rounded = with_constants(recipe, (f"{value:.2g}" for value in constants(recipe)))
        print(f"{mean_psnr(errors_of(rounded)):.3f} dB: {rounded}", flush=True)


if __name__ == "__main__":
    main()
