"""The reference: a page for each public name, from its docstring, and links to those pages."""

import importlib
import inspect
import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.ext.autodoc.mock import mock
from sphinx.util.inspect import signature, stringify_signature

from generated import write

_SUBMODULES = "reference", "windows", "strategies", "measures", "paper", "plot", "torch"
MODULES = ["shearnb", *(f"shearnb.{name}" for name in _SUBMODULES)]
_documented: set[str] = set()


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _escape)
    app.connect("autodoc-process-signature", _own_signature)
    app.connect("doctree-read", _link_names)


def pages(app: Sphinx) -> list[str]:
    with mock(app.config.autodoc_mock_imports):
        return [_module_page(importlib.import_module(name)) for name in MODULES]


def _module_page(module: Any) -> str:
    path = module.__name__
    names = [name for name in module.__all__ if not inspect.ismodule(getattr(module, name))]
    for name in names:
        page = _head(name, path) + _directive(f"{path}.{name}", getattr(module, name))
        write(f"{path}/{_file(name)}.rst", page)
    summary = "".join(f"   {name}\n" for name in names)
    entries = "".join(f"   {path}/{_file(name)}\n" for name in names)
    return write(
        f"{path}.rst",
        f"{_head(path, path)}.. automodule:: {path}\n\n"
        f".. autosummary::\n   :signatures: none\n\n{summary}\n"
        f".. toctree::\n   :hidden:\n\n{entries}",
    )


def _directive(name: str, value: Any) -> str:
    _documented.add(name)
    short = name.rpartition(".")[2]
    if not inspect.isclass(value):
        return f".. autofunction:: {short}\n"
    _documented.update(f"{name}.{member}" for member in dir(value))
    foreign = [base.__name__ for base in value.__mro__ if not base.__module__.startswith("shearnb")]
    options = ["members:", "undoc-members:", f"inherited-members: {', '.join(foreign)}"]
    return "\n   :".join([f".. autoclass:: {short}", *options]) + "\n"


def _file(name: str) -> str:
    """On Windows and macOS, Scorecard and scorecard would be one file."""
    return f"{name}-class" if name[0].isupper() else name


def _head(title: str, module: str) -> str:
    return f"{title}\n{'=' * len(title)}\n\n.. currentmodule:: {module}\n\n"


def _escape(app: Sphinx, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """In our docstrings |x| is a modulus and (..., *shape) a shape. Neither is markup."""
    code_or_sign = re.compile(r"(`+).*?\1|\||(?<=, )\*|(?<=\()\*")
    lines[:] = [code_or_sign.sub(lambda m: m[0] if m[1] else "\\" + m[0], line) for line in lines]


def _own_signature(app: Sphinx, what: str, name: str, obj: Any, *_: Any) -> tuple[str, None] | None:
    """The layer's base class is a mock, whose constructor would hide the layer's."""
    if what != "class" or not name.startswith("shearnb.torch."):
        return None
    own = signature(obj.__init__, bound_method=True)
    return stringify_signature(own, show_annotation=False, show_return_annotation=False), None


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Make `denoise` or `shearnb.plot.tiling(T)` in the prose a link to its page."""
    for code in list(page.findall(nodes.literal)):
        target = "shearnb." + code.astext().removeprefix("shearnb.").partition("(")[0]
        if code.astext() in MODULES:  # in full, since a bare `plot` or `torch` is an extra
            target = code.astext()
        elif target not in _documented:
            continue
        if isinstance(code.parent, nodes.paragraph | nodes.strong):
            link = pending_xref(
                "", code.deepcopy(), refdomain="py", reftype="obj", reftarget=target
            )
            code.replace_self(link)
