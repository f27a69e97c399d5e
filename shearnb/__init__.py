"""The fast digital shearlet transform of Kutyniok, Shahram and Zhuang."""

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Numba and SciPy take a second to load, so each name is imported when it is first used.
_HOMES = {
    "Coefficients": "_transform",
    "ConvergenceWarning": "_weights",
    "ShearletBands": "_bands",
    "ShearletTransform": "_transform",
    "SolverInfo": "_weights",
    "TooLargeError": "_runtime.memory",
    "denoise": "_restore",
    "estimate_noise": "_restore",
    "frft": "_fourier",
    "grid_frequencies": "_fourier",
    "grid_weights": "_weights",
    "inpaint": "_restore",
    "ippft": "_weights",
    "ippft_direct": "_weights",
    "keep_largest": "_transform",
    "load": "_transform",
    "ppft": "_fourier",
    "ppft_adjoint": "_fourier",
    "quantize": "_transform",
    "read_image": "_images",
    "threshold": "_transform",
}
_SUBMODULES = ("measures", "paper", "plot", "windows")

__all__ = [
    "Coefficients",
    "ConvergenceWarning",
    "ShearletBands",
    "ShearletTransform",
    "SolverInfo",
    "TooLargeError",
    "denoise",
    "estimate_noise",
    "frft",
    "grid_frequencies",
    "grid_weights",
    "inpaint",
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


def _import(name: str) -> Any:
    if name in (*_SUBMODULES, "torch"):  # not in dir(), or help() would need PyTorch
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBMODULES, *(name for name in globals() if name.startswith("__"))})


if TYPE_CHECKING:
    from . import measures as measures
    from . import paper as paper
    from . import plot as plot
    from . import windows
    from ._bands import ShearletBands
    from ._fourier import frft, grid_frequencies, ppft, ppft_adjoint
    from ._images import read_image
    from ._restore import denoise, estimate_noise, inpaint
    from ._runtime.memory import TooLargeError
    from ._transform import Coefficients, ShearletTransform, keep_largest, load, quantize, threshold
    from ._weights import ConvergenceWarning, SolverInfo, grid_weights, ippft, ippft_direct
else:
    __getattr__ = _import  # hidden from type checkers, which would then accept any name

# Pickles of version 0.1.0 name these modules, besides `_transform` and `_weights`.
for _former in (
    *("_coefficients", "_denoise", "_frft", "_image_files", "_ippft", "_ippft_direct"),
    *("_load", "_memory", "_ppft", "_shrinkage", "_solver"),
):
    _alias = sys.modules[f"{__name__}.{_former}"] = ModuleType(f"{__name__}.{_former}")
    vars(_alias)["__getattr__"] = _import
