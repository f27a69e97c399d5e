"""Rebuilding saved coefficients and their transform."""

import os
from typing import Any

import numpy as np

from . import archive
from .coefficients import Coefficients
from .transform import ShearletTransform


def load(path: str | os.PathLike[str]) -> Coefficients:
    """Read what `Coefficients.save` wrote. The result's `transform` is ready to invert it."""
    return load_with_source(path)[0]


def load_with_source(path: str | os.PathLike[str]) -> tuple[Coefficients, dict[str, Any]]:
    settings, data, source = archive.read(path)
    transform = ShearletTransform._from_settings(settings)
    sizes = [(transform._tiling.stored_size(real=real),) for real in (True, False)]
    if data.shape[-1:] not in sizes or data.dtype.kind not in "biufc":
        raise ValueError(
            f"{os.fspath(path)!r} is damaged: its data, {data.dtype} of shape {data.shape}, "
            "does not fit its settings"
        )
    data = np.ascontiguousarray(data, data.dtype.newbyteorder("="))
    return Coefficients(transform, data), source
