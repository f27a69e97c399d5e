"""Short cells of a table stay on one line, or a browser would break 4.5e-3 at its hyphen."""

from docutils import nodes
from sphinx.application import Sphinx

_SHORT = 18


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _keep_whole)


def _keep_whole(app: Sphinx, page: nodes.document) -> None:
    for cell in page.findall(nodes.entry):
        if len(cell.astext()) <= _SHORT:
            cell["classes"].append("text-nowrap")
