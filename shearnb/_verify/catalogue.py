"""All claims, in the order of the paper. Importing a section enters its claims."""

from . import section_2, section_3, section_4, section_5, section_6  # noqa: F401
from .claim import CLAIMS

from . import additions  # noqa: F401  # isort: skip

__all__ = ["CLAIMS"]
