"""The notebooks as they are stored: complete, indexed, run without errors, and small."""

import json
import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
RECIPES = sorted(FOLDER.glob("recipes/*.ipynb"))
INDEX = (FOLDER / "README.md").read_text(encoding="utf-8")
COUNTS = {"table": 9, "figure": 11}
OUTPUT_TYPES = {"table": {"text/markdown"}, "figure": {"image/png", "image/jpeg"}}

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS + RECIPES, ids=lambda path: path.stem)


def cells(path, cell_type=None):
    found = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [cell for cell in found if cell_type in (None, cell["cell_type"])]


def source(cell):
    return "".join(cell["source"])


def calls(cell, kind):
    return [int(number) for number in re.findall(rf"\bpaper\.{kind}(\d+)\(", source(cell))]


def shown(path, kind):
    return sorted(number for cell in cells(path, "code") for number in calls(cell, kind))


def missing_targets(markdown, folder):
    targets = re.findall(r"]\((?!https?:)([^)#]+)", markdown)
    return [target for target in targets if not (folder / target).exists()]


@pytest.mark.parametrize("kind", COUNTS)
def test_each_is_in_exactly_one_notebook(kind):
    numbers = sorted(number for path in NOTEBOOKS for number in shown(path, kind))
    assert numbers == list(range(1, COUNTS[kind] + 1))


@each_notebook
def test_each_is_displayed_under_its_number(path):
    heading = ""
    for cell in cells(path):
        if cell["cell_type"] == "markdown":
            heading = [heading, *re.findall(r"^#+ (.*)", source(cell), re.MULTILINE)][-1]
            continue
        stored = {mime for output in cell["outputs"] for mime in output.get("data", ())}
        for kind, wanted in OUTPUT_TYPES.items():
            for number in calls(cell, kind):
                assert heading.startswith(f"{kind.title()} {number}:")
                assert stored & wanted


def test_the_index_is_right():
    def numbers(text):
        return [int(number) for number in re.findall(r"\d+", text)]

    rows = re.findall(r"^\| \[(\w+)]\(\1\.ipynb\) \|.*\|(.*)\|(.*)\|$", INDEX, re.MULTILINE)
    listed = [(name, numbers(tables), numbers(figures)) for name, tables, figures in rows]
    assert listed == [
        (path.stem, shown(path, "table"), shown(path, "figure")) for path in NOTEBOOKS
    ]
    recipes = re.findall(r"^\| \[(\w+)]\(recipes/\1\.ipynb\) \|", INDEX, re.MULTILINE)
    assert sorted(recipes) == [path.stem for path in RECIPES]
    assert missing_targets(INDEX, FOLDER) == []


@each_notebook
def test_it_was_run_from_top_to_bottom_without_complaint(path):
    code = cells(path, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert outputs
    assert [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"] == []


@each_notebook
def test_it_is_small_and_portable(path):
    assert path.stat().st_size < 1_000_000
    notebook = json.loads(path.read_text(encoding="utf-8"))
    assert notebook["metadata"]["kernelspec"]["name"] == "python3"
    assert not any("execution" in cell["metadata"] for cell in notebook["cells"])  # time stamps


@each_notebook
def test_its_links_lead_somewhere(path):
    assert missing_targets("\n".join(map(source, cells(path, "markdown"))), path.parent) == []
