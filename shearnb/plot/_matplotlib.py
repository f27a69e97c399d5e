"""Matplotlib is optional: its modules are imported on use, and its types by type checkers only."""

from typing import TYPE_CHECKING, Any

from .._runtime.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PathCollection, PolyCollection
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage
else:
    Axes = AxesImage = Figure = PathCollection = PolyCollection = Any


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "plot")
