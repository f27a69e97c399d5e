"""The fast digital shearlet transform of Kutyniok, Shahram and Zhuang.

Options are keyword-only. Bad input raises a `ValueError` or `TypeError` that names the cause, and a
tile that does not exist a `KeyError`. No function changes its input or an earlier result.
"""

import ast
import importlib
import os
import sys
from types import ModuleType

__version__ = "0.3.0"

# The public names are listed once, in __init__.pyi, where type checkers and editors read them too.
# Numba and SciPy take a second to load, so each name is imported when it is first used.
_STUB = ast.parse(__spec__.loader.get_data(os.path.join(__path__[0], "__init__.pyi")))
_HOMES = {
    alias.name: line.module  # None for a submodule
    for line in _STUB.body
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
}
# `import *` leaves out the submodules that need extras.
__all__ = sorted(name for name, home in _HOMES.items() if home or name in ("reference", "windows"))


def __getattr__(name: str) -> object:
    if home := _HOMES.get(name):
        globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
        return globals()[name]
    if name in _HOMES or name == "torch":
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    # help() imports all that is listed, and `strategies`, like `torch`, needs its extra for that.
    names = {*_HOMES, *(name for name in globals() if name.startswith("__"))}
    return sorted(names - {"strategies"})


# The oldest pickles name these modules, besides `_transform` and `_weights`.
for _former in (
    *("_coefficients", "_denoise", "_frft", "_image_files", "_ippft", "_ippft_direct"),
    *("_load", "_memory", "_ppft", "_shrinkage", "_solver"),
):
    _alias = sys.modules[f"{__name__}.{_former}"] = ModuleType(f"{__name__}.{_former}")
    vars(_alias)["__getattr__"] = __getattr__
