"""What the figures share. As in the paper, and unlike in `shearnb.plot`, v and ωy point up."""

from typing import Any

import numpy as np

from ..._runtime.types import Array
from ...plot._matplotlib import Figure


def new_figure(width: float, height: float) -> Figure:
    from . import _paper_figure  # here, as the tables must work without matplotlib

    return _paper_figure.Figure(figsize=(width, height), layout="constrained")


def steady(values: Array) -> Array:
    """Rounded to about a millionth of the peak, so that no file holds round-off.

    A value on the border of two colours, such as zero, would otherwise fall on either side.
    """
    power = round(float(np.log10(np.abs(values).max())))
    return np.round(values, 6 - power) + 0.0  # the sum turns −0.0 into 0.0


def centred(image: Array, step: float = 1) -> dict[str, Any]:
    """Options for imshow that put entry [N/2, N/2] at the origin, with entries `step` apart."""
    half = len(image) / 2
    return {"extent": (step * (-half - 0.5), step * (half - 0.5)) * 2, "origin": "lower"}
