"""Formulas as MathML, which browsers draw themselves: the site loads nothing from elsewhere."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_visit, None), (_visit, None))


def _visit(writer: HTML5Translator, formula: nodes.Element) -> None:
    display = "block" if isinstance(formula, nodes.math_block) else "inline"
    mathml = convert(formula.astext().replace(r"\arg", r"\operatorname{arg}"), display=display)
    if "\\" in mathml:  # the converter passes on what it does not know
        getLogger(__name__).warning("unknown command in %s", formula.astext(), location=formula)
    writer.body.append(mathml)
    raise nodes.SkipNode
