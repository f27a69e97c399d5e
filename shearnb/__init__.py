"""The fast digital shearlet transform of Kutyniok, Shahram and Zhuang."""

import importlib
from types import ModuleType

from . import windows
from ._coefficients import Coefficients
from ._denoise import denoise
from ._frft import frft
from ._image_files import read_image
from ._ippft import ippft
from ._ippft_direct import ippft_direct
from ._load import load
from ._memory import TooLargeError
from ._ppft import grid_frequencies, ppft, ppft_adjoint
from ._shrinkage import keep_largest, quantize, threshold
from ._solver import ConvergenceWarning, SolverInfo
from ._transform import ShearletTransform
from ._weights import grid_weights

__version__ = "0.1.0"

__all__ = [
    "Coefficients",
    "ConvergenceWarning",
    "ShearletTransform",
    "SolverInfo",
    "TooLargeError",
    "denoise",
    "frft",
    "grid_frequencies",
    "grid_weights",
    "ippft",
    "ippft_direct",
    "keep_largest",
    "load",
    "ppft",
    "ppft_adjoint",
    "quantize",
    "read_image",
    "threshold",
    "windows",
]


def __getattr__(name: str) -> ModuleType:
    if name in ("measures", "paper", "plot"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
