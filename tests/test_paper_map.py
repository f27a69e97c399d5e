"""The page that maps the paper to the project names only what exists, and leaves nothing out."""

import inspect
import operator
import re
from pathlib import Path

import pytest

import shearnb
from shearnb._verify.catalogue import CLAIMS

DOCS = Path(__file__).parent.parent / "docs"
PAGE = (DOCS / "paper-map.md").read_text(encoding="utf-8")


def cells(column):
    for table in re.findall(r"(?:^\|.*\n)+", PAGE, flags=re.MULTILINE):
        head, _, *rows = ([c.strip() for c in line.split("|")] for line in table.splitlines())
        if column in head:
            yield from (row[head.index(column)] for row in rows)


def names(column):
    return sorted({name for cell in cells(column) for name in re.findall("`(.+?)`", cell)})


@pytest.mark.parametrize("name", names("function"))
def test_each_function_exists(name):
    assert callable(operator.attrgetter(name)(shearnb))


def test_a_function_links_to_the_file_that_defines_it():
    links = re.findall(r"\[`([\w.]+)`]\((.+?)\)", " ".join(cells("function")))
    assert links
    for name, path in links:
        source = inspect.getsourcefile(inspect.unwrap(operator.attrgetter(name)(shearnb)))
        assert Path(source).parts[-2:] == Path(path).parts[-2:], name


def test_each_name_of_the_reference_exists():
    assert names("in `reference`")
    assert [name for name in names("in `reference`") if not hasattr(shearnb.reference, name)] == []


def test_each_claim_exists():
    assert names("claim")
    assert set(names("claim")) <= set(CLAIMS)


def test_each_table_and_figure_is_beside_the_notebook_that_shows_it():
    rows = re.findall(r"`(paper\.\w+)`.*?\((\S+\.ipynb)\)", PAGE)
    assert {name for name, _ in rows} == {
        f"paper.{name}" for name in shearnb.paper.__all__ if name.islower()
    }
    for name, notebook in rows:
        assert f"{name}(" in (DOCS / notebook).read_text(encoding="utf-8"), name


def test_every_equation_and_statement_is_there():
    paper = " ".join(cells("paper"))
    listed = set()
    for section, first, last in re.findall(r"\((\d)\.(\d+)\)(?:–\(\d\.(\d+)\))?", paper):
        listed |= {(int(section), i) for i in range(int(first), int(last or first) + 1)}
    counts = {1: 3, 2: 28, 3: 3, 4: 2, 5: 1}  # of the numbered equations in each section
    assert listed == {(section, i + 1) for section, count in counts.items() for i in range(count)}
    statements = {
        "Theorem": ["1.1", "2.1", "2.3"],
        "Definition": ["2.2"],
        "Proposition": ["3.1", "4.1"],
        "Algorithm": ["1", "A.1", "A.2", "A.3"],
    }
    assert all(f"{kind} {n}" in paper for kind, numbers in statements.items() for n in numbers)
