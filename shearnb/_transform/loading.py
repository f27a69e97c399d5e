"""Rebuilding saved coefficients and their transform."""

import os
from typing import Any

from .._runtime.public import public
from . import archive
from .coefficients import Coefficients, buffer_of
from .system import settings_of
from .transform import transform_with


@public
def load(path: str | os.PathLike[str]) -> Coefficients:
    """Read what `Coefficients.save` wrote. The result's `transform` is ready to invert it."""
    return load_with_source(path)[0]


def load_with_source(path: str | os.PathLike[str]) -> tuple[Coefficients, dict[str, Any]]:
    settings, data, source = archive.read(path)
    return Coefficients(transform_with(settings), data), source


def save_with_source(path: str | os.PathLike[str], c: Coefficients, source: dict[str, Any]) -> None:
    archive.write(path, settings_of(c.transform), buffer_of(c), source)
