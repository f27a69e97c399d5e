"""The project's own consistency: its lock, its environment file and its documentation."""

import ast
import importlib
import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PIL import Image

import shearnb
from shearnb._kernels.compiling.versions import NEWEST_NUMBA, OLDEST_NUMBA

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PYTHONS = re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))
LOCK = re.findall(r"^[^#\n].*", (ROOT / "constraints.txt").read_text(), flags=re.MULTILINE)
STUB = (ROOT / "shearnb" / "__init__.pyi").read_text(encoding="utf-8")
SUBMODULES = re.findall(r"^from \. import (\w+)", STUB, flags=re.MULTILINE)


def test_the_conda_environment_agrees_with_pyproject():
    def expand(requirements):
        for requirement in requirements:
            if own := re.fullmatch(r"shearnb\[(.*)]", requirement):
                for extra in own[1].split(","):
                    yield from expand(PROJECT["optional-dependencies"][extra])
            else:
                yield requirement.lower().partition(";")[0]  # conda's lists know no conditions

    python = "python" + PROJECT["requires-python"]
    wanted = [*PROJECT["dependencies"], "shearnb[lab,test]"]
    expected = {python, "pip", "--editable .", *expand(wanted)}
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert {*conda, *pip["pip"]} == expected


def test_the_lock_holds_only_names_versions_and_conditions():
    """An address or a local build, such as 2.0+cpu, would work on one machine alone."""
    assert [line for line in LOCK if not re.fullmatch(r"[\w-]+==[\w.]+( ; [^/]+)?", line)] == []


@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("system", ["linux", "darwin", "win32"])
def test_the_lock_has_one_allowed_version_of_each_requirement(python, system):
    """If this fails, run `make lock`."""
    setting = {"python_version": python, "python_full_version": f"{python}.0"}

    def by_name(lines):
        for each in map(Requirement, lines):
            if not each.marker or each.marker.evaluate(setting | {"sys_platform": system}):
                yield canonicalize_name(each.name), each.specifier

    pins = [(name, str(pin).removeprefix("==")) for name, pin in by_name(LOCK)]
    locked = dict(pins)
    assert len(locked) == len(pins)
    extras = (line for lines in PROJECT["optional-dependencies"].values() for line in lines)
    for name, allowed in by_name([*PROJECT["dependencies"], *extras]):
        assert name in ("shearnb", "torch") or locked[name] in allowed, name


def test_the_numba_versions_that_errors_call_tested_are_the_lowest_and_the_locked():
    assert f"numba>={OLDEST_NUMBA}" in PROJECT["dependencies"]
    assert {line.split(".")[1] for line in LOCK if line.startswith("numba==")} == {NEWEST_NUMBA[2:]}


@pytest.mark.parametrize("file", [".ci/run", ".github/workflows/tests.yml"])
def test_ci_runs_the_oldest_and_the_newest_python_of_the_classifiers(file):
    assert PROJECT["requires-python"] == f">={PYTHONS[0]}"
    assert {PYTHONS[0], PYTHONS[-1]} <= set(re.findall(r"3\.\d+", (ROOT / file).read_text()))


@pytest.mark.slow
def test_a_notebook_passes_whatever_the_users_own_settings(tmp_path):
    cell = nbformat.v4.new_code_cell(
        "import matplotlib.pyplot as plt\nplt.plot()\nprint(plt.rcParams['image.cmap'])",
        execution_count=1,
        outputs=[
            nbformat.v4.new_output("stream", text="viridis\n"),
            nbformat.v4.new_output(
                "display_data", {"image/png": "", "text/plain": "<Figure size 640x480 with 1 Axes>"}
            ),
        ],
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "plot.ipynb")
    shutil.copy(ROOT / "conftest.py", tmp_path)
    settings = tmp_path / "settings"
    (settings / "profile_default").mkdir(parents=True)
    (settings / "profile_default" / "ipython_kernel_config.py").write_text(
        "c.InlineBackend.figure_formats = ['svg']"
    )
    (settings / "matplotlibrc").write_text("figure.dpi: 120\nimage.cmap: gray")
    variables = os.environ | dict.fromkeys(["MATPLOTLIBRC", "IPYTHONDIR"], str(settings))
    variables.pop("MPLBACKEND", None)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "plot.ipynb"]
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == shearnb.__version__


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {"__name__": "__main__"}
    for block in re.findall(r"^```python\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE):
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["results", "glossary", "tour"])
def test_a_script_draws_each_picture_of_the_manual(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    folder = ROOT / "docs" / "images"
    runpy.run_path(folder / f"{name}.py")
    with Image.open(f"{name}.png") as drawn, Image.open(folder / f"{name}.png") as stored:
        assert drawn.size == stored.size


@pytest.mark.parametrize("module", ["shearnb", *(f"shearnb.{name}" for name in SUBMODULES)])
def test_every_public_name_has_a_docstring_for_the_reference(module):
    module = importlib.import_module(module)
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


def test_the_page_of_the_bands_lists_their_members_and_options():
    page = (ROOT / "docs" / "bands.md").read_text(encoding="utf-8")
    tables = page.partition("## Options and members")[2].partition("\n## ")[0]
    listed = re.findall(r"`(\w+)", "".join(re.findall(r"^\|[^|]*", tables, flags=re.MULTILINE)))
    members = {name for name in dir(shearnb.ShearletBands) if not name.startswith("_")}
    assert set(listed) == members | set(inspect.signature(shearnb.ShearletBands).parameters)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links_lead_to_files_and_headings(page):
    def prose(path):
        return re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)

    for link in re.findall(r"]\((?!https?:)([^)]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target).lower(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link


def test_no_module_reaches_into_anothers_underscore_attributes():
    for path in (ROOT / "shearnb").rglob("*.py"):
        if path.parent.name in ("compiling", "simd"):  # where Numba's private API is met
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AnnAssign)}
        foreign = {
            node.attr
            for node in attributes
            if re.match(r"_[a-z]|__getstate__", node.attr) and ast.unparse(node.value) != "self"
        }
        assert foreign <= own | {"_replace", "_asdict", "_fields", "_make"}, (
            path
        )  # a NamedTuple's are public


@pytest.mark.parametrize(
    "arguments",
    [
        ["-c", "import shearnb; dir(shearnb)"],
        ["-m", "shearnb", "--version"],
        ["-m", "shearnb", "--help"],
    ],
    ids=["import", "version", "help"],
)
def test_starting_loads_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in report.splitlines()}
    assert "shearnb" in loaded
    assert not loaded & {"numba", "llvmlite", "scipy", "matplotlib", "torch"}


def test_completion_and_type_checkers_see_every_name():
    exported = set(re.findall(r"\b(\w+) as \1\b", STUB))  # a stub exports only this form
    assert {name for name in dir(shearnb) if not name.startswith("_")} == exported - {"strategies"}
    assert set(shearnb.__all__) == exported - {"measures", "paper", "plot", "strategies"}
    assert all(getattr(shearnb, name).__name__.endswith(name) for name in exported)
    with pytest.raises(AttributeError, match="no attribute 'ppfft'"):
        _ = shearnb.ppfft


@pytest.mark.slow
def test_help_and_import_star_need_no_extra():
    extras = ["hypothesis", "imagecodecs", "matplotlib", "PIL", "tifffile", "torch", "tqdm"]
    script = f"""
import sys
sys.modules.update(dict.fromkeys({extras}))  # which makes their import fail
import inspect, shearnb
from shearnb import *
assert "verify" in dict(inspect.getmembers(shearnb))
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_library_that_the_kernels_import_is_required():
    required = {re.match(r"\w+", requirement)[0] for requirement in PROJECT["dependencies"]}
    sources = "".join(p.read_text("utf-8") for p in (ROOT / "shearnb" / "_kernels").rglob("*.py"))
    imported = set(re.findall(r"^(?:import (\w+)[\w. ]*$|from (\w+)\S* import )", sources, re.M))
    assert (
        {"llvmlite", "numba"} <= {a or b for a, b in imported} - sys.stdlib_module_names <= required
    )


def test_few_files_lie_directly_in_the_package():
    assert len(list((ROOT / "shearnb").glob("*.py"))) <= 8


def type_names(path):
    """The classes of a module, and its aliases: names in CamelCase that are not type variables."""
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            alias = re.match(r"(_?[A-Z][a-z]\w*)(: TypeAlias)? = (.*)", ast.unparse(node))
            if alias and not alias[3].startswith(("TypeVar(", "ParamSpec(")):
                yield alias[1]


def test_no_two_types_share_a_name_but_the_two_public_bands():
    paths = (ROOT / "shearnb").rglob("*.py")
    counts = Counter(name for path in paths for name in type_names(path))
    assert {name: count for name, count in counts.items() if count > 1} == {"ShearletBands": 2}
