"""The photograph of Table 2, from the sporco package or from the user's file."""

import importlib.util
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._images import read_image
from .._runtime import checks
from .._runtime.extras import require
from .._runtime.types import Array

SIDE = 512

_LUMA = (0.299, 0.587, 0.114)  # of red, green and blue, by ITU-R BT.601
_USUAL_CROP = np.s_[53:565, 100:612]  # the part of sporco's wider picture that the square one shows


class Barbara(NamedTuple):
    grey: Array
    indices: Array | None  # into the palette, if the file has one
    source: str


def load_barbara(path: str | os.PathLike[str] | None) -> Barbara:
    if path is None:
        grey = _grey(read_image(_sporco_folder() / "data" / "barbara.png"))[_USUAL_CROP]
        return Barbara(grey, None, "Barbara is the grey values of the sporco package's copy.")
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"barbara must be the path of an image file, got {type(path).__name__}")
    pixels, name = read_image(path), repr(os.fspath(path))
    if pixels.shape[:2] != (SIDE, SIDE):
        raise ValueError(
            f"{name} has {pixels.shape[0]} rows of {pixels.shape[1]} pixels, but Table 2 needs the "
            f"{SIDE} × {SIDE} Barbara; give no file to use the sporco package's copy"
        )
    checks.require_finite(pixels, name)
    if np.iscomplexobj(pixels) or np.ptp(grey := _grey(pixels)) == 0:
        raise ValueError(f"{name} is blank or complex, so it is not the photograph Barbara")
    indices = _palette_indices(path)
    kind = "grey values" if indices is None else "palette indices"
    return Barbara(grey, indices, f"Barbara is the {kind} of the file {Path(path).name!a}.")


def _sporco_folder() -> Path:
    """Found without importing sporco, of which only one picture is needed."""
    spec = importlib.util.find_spec("sporco")
    return Path(spec.origin if spec and spec.origin else require("sporco", "paper").__file__).parent


def _grey(pixels: Array) -> Array:
    channels = np.atleast_3d(pixels).astype(float)
    return channels[..., 0] if channels.shape[-1] < 3 else np.sum(channels[..., :3] * _LUMA, -1)


def _palette_indices(path: str | os.PathLike[str]) -> Array | None:
    pillow = require("PIL.Image", "paper")
    try:
        with pillow.open(path, formats=["GIF", "PNG", "BMP"]) as image:
            return np.asarray(image, float) if image.mode == "P" else None
    except pillow.UnidentifiedImageError:
        return None
