"""Compiling kernels, and keeping them on disk."""

from .versions import require_private_names

require_private_names()
