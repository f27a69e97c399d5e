"""The bands in PyTorch operations: their windows as tensors, the filtering, and its derivatives."""
