"""The paper's transform: its settings, tiles and windowing, its coefficients and their file."""

from .coefficients import Coefficients, twin
from .loading import load, load_with_source
from .shrinkage import keep_largest, quantize, threshold
from .tiling import Tiling
from .transform import ShearletTransform

__all__ = [
    "Coefficients",
    "ShearletTransform",
    "Tiling",
    "keep_largest",
    "load",
    "load_with_source",
    "quantize",
    "threshold",
    "twin",
]
