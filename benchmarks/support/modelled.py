"""What benchmarks/tuning.py minimises for the constants of correlated noise."""

from collections.abc import Callable
from itertools import cycle
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import shearnb
from shearnb._restore.shrinking import recipes
from support import noises

KINDS = ("correlated", "correlated-volumes")
SIGMA = 15
CROP = np.s_[152:360, 152:360]  # of a camera's picture, which is denoised; all of it is fitted


def problem(
    kind: str,
    pictures: list[np.ndarray],
    volumes: list[np.ndarray],
    cameras: Path | None,
    rng: np.random.Generator,
) -> tuple[Any, Callable[[Any], list[np.ndarray]]]:
    """The constants as they are, and the errors that any others leave."""
    planes = pictures if kind == "correlated" else volumes
    draws = zip(planes, cycle(noises.TUNED.values()), strict=False)
    cases = [(x + SIGMA * noises.unit(draw, x.shape, rng), x, ...) for x, draw in draws]
    if kind == "correlated":
        if cameras is None:
            raise SystemExit(f"{kind} needs --cameras FOLDER.")
        cases += [(shot, mean, CROP) for shot, mean in noises.camera_pairs(cameras)]

    ndim, known = planes[0].ndim, [shearnb.fit_noise(y, clean=x) for y, x, _ in cases]

    def with_recipe(recipe: recipes.Denoising) -> list[np.ndarray]:
        with mock.patch.dict(recipes.CORRELATED, {ndim: recipe}):
            pairs = zip(cases, known, strict=True)
            return [shearnb.denoise(y[part], noise=m) - x[part] for (y, x, part), m in pairs]

    return recipes.CORRELATED[ndim], with_recipe
