"""Giving public objects their public path."""

from typing import TypeVar

Exported = TypeVar("Exported")


def public(exported: Exported) -> Exported:
    """Make pickles name `shearnb.X`, which lasts, and not the module that defines X today."""
    exported.__module__ = "shearnb"
    return exported
