"""The site's navigation, made from the table of the manual in the README.

So the pages hold no directives, and read as plain Markdown.
"""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import gallery
import reference
from generated import FOLDER, ROOT, matching, toctree, write


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _make_pages)
    app.connect("build-finished", _add_index)


def _make_pages(app: Sphinx) -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    course, recipes = matching("notebooks/*.ipynb"), matching("notebooks/recipes/*.ipynb")
    cards = gallery.cards(course)
    recipe_page = write("recipes.md", f"# Recipes\n\n{gallery.cards(recipes)}{toctree(recipes)}")
    paper, own_data, *others = _sections(app)
    endings = {
        "README": toctree([paper, own_data, recipe_page, *others]),
        "notebooks/README": toctree(course),
    }

    def complete(app: Sphinx, name: str, source: list[str]) -> None:
        source[0] = source[0].replace("<!-- gallery -->", cards) + endings.get(name, "")
        source[0] = re.sub(r"]\((?=table_\d\.md)", "](path:", source[0])  # downloads, not pages

    app.connect("source-read", complete)


def _sections(app: Sphinx) -> list[str]:
    """A page for each row of the table. A page that no row links to joins the first."""
    manual = (ROOT / "README.md").read_text("utf-8").partition("\n## Manual")[2].split("\n## ")[0]
    rows = {
        title: ["/" + link for link in re.findall(r"]\(([^)#]+)\)", links)]
        for title, links in re.findall(r"^\| \*\*(.+?)\*\* \|(.*)", manual, flags=re.MULTILINE)
    }
    listed = {page for pages in rows.values() for page in pages}
    next(iter(rows.values())).extend(page for page in matching("docs/*.md") if page not in listed)
    rows["Reference"][:0] = reference.pages(app)
    return [
        write(title.lower().replace(" ", "-") + ".md", f"# {title}{toctree(pages, ':maxdepth: 2')}")
        for title, pages in rows.items()
    ]


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.name == "html":
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))
