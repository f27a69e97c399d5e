"""The claims of the paper and of this library, tested on examples that Hypothesis draws.

Each claim is a function that returns its error on one example. They stand in a file for each
section of the paper, and in `additions.py`. `claim.py` says how to write one.
"""

from .runner import verify

__all__ = ["verify"]
