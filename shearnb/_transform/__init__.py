"""The paper's transform: its settings, tiles and windowing, its coefficients and their file."""

from .coefficients import Coefficients, buffer_of
from .loading import load, load_with_source, save_with_source
from .shrinkage import keep_largest, quantize, threshold
from .system import options_of, settings_of
from .tiling import Tiling
from .transform import ShearletTransform
from .twins import twin

__all__ = [
    "Coefficients",
    "ShearletTransform",
    "Tiling",
    "buffer_of",
    "keep_largest",
    "load",
    "load_with_source",
    "options_of",
    "quantize",
    "save_with_source",
    "settings_of",
    "threshold",
    "twin",
]
