"""The site. Its source folder is the whole checkout, so that Markdown's relative links hold."""

import sys
from pathlib import Path

import shearnb

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = html_title = "shearnb"
author = copyright = "The shearnb developers"
version = release = shearnb.__version__

extensions = [
    *("sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.githubpages"),
    *("numpydoc", "myst_nb"),
    *("contents", "reference", "formulas", "tables"),  # ours, in _site/
]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "notebooks/**", "*/README.md"]
exclude_patterns = [".*", "**/.*", "docs/_build"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"  # `make test` checks the stored outputs
nb_render_markdown_format = "myst"
smartquotes = False  # it would turn --flag into a dash

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_mock_imports = ["torch", "shearnb._layer"]
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_theme_options = {
    "logo": {"text": f"shearnb {version}"},
    "navbar_align": "left",
    "secondary_sidebar_items": ["page-toc"],
    "show_toc_level": 2,
    "footer_start": ["copyright"],
    "footer_end": [],
}
html_sidebars = {root_doc: []}
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_search_scorer = str(Path(__file__).parent / "_site" / "scorer.js")
