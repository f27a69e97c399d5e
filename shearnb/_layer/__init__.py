"""The bands in PyTorch operations: their windows as tensors, the filtering, and its derivatives."""

# ruff: noqa: E402, F401 (the imports are the package's interface, and need PyTorch)
from .._runtime.extras import require

require("torch", "torch")

from .derivatives import DesignFields, differentiable
from .filtering import TensorFiltering
