"""Giving a public object its public path, without hiding its source.

`pickle` writes down an object's `__module__`, which must therefore be a path that lasts. But
`inspect.getsource` and IPython's `%autoreload` use it to look up the module with the source.
"""

from typing import Any, TypeVar

Exported = TypeVar("Exported")


class _PublicPath(str):
    """Is written as the public path, and in `sys.modules` finds the module that has the source."""

    source: str

    def __eq__(self, other: object) -> bool:
        return other in (str(self), self.source)

    def __hash__(self) -> int:
        return hash(self.source)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    __ne__ = object.__ne__  # the opposite of our __eq__, and not of str's


# pytest-xdist sends a warning's module between processes, and knows a type only by its name.
_PublicPath.__name__ = "str"


def public(exported: Exported, path: str = "shearnb") -> Exported:
    """Make pickles and tracebacks name `path`, and not the module that defines this today."""
    module = _PublicPath(path)
    module.source = getattr(exported.__module__, "source", exported.__module__)
    first_line = vars(exported).get("__firstlineno__")
    exported.__module__ = module
    if first_line:  # since Python 3.13, inspect finds a class by this, and the line above drops it
        exported.__firstlineno__ = first_line  # type: ignore[attr-defined]
    return exported
