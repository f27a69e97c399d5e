"""The bands in PyTorch operations: their windows as tensors, the filtering, and its derivatives."""

from .._runtime.extras import require

require("torch", "torch")

from .derivatives import Settings, differentiable  # noqa: E402
from .filtering import Filtering  # noqa: E402

__all__ = ["Filtering", "Settings", "differentiable"]
