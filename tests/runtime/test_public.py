"""A public object shows its source, while its pickles name only its public path."""

import importlib
import inspect
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import cloudpickle
import execnet
import numpy as np
import pytest

import shearnb

EXPORTED = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(importlib.import_module, ["shearnb", "shearnb.measures", "shearnb.paper"])
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}
PROTOCOLS = range(2, pickle.HIGHEST_PROTOCOL + 1)  # torch.save uses 2


@pytest.mark.parametrize("path", EXPORTED)
def test_a_public_object_has_its_source(path):
    name = path.rpartition(".")[2]
    lines = inspect.getsource(EXPORTED[path]).splitlines()
    first = next(line for line in lines if line.startswith(("class ", "def ")))
    assert first.startswith((f"class {name}:", f"class {name}(", f"def {name}("))
    assert not inspect.getmodule(EXPORTED[path]).__file__.endswith("__init__.py")


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("dumps", [pickle.dumps, pickle._dumps, cloudpickle.dumps])
def test_new_pickles_name_only_public_paths(dumps, protocol):
    for path, value in EXPORTED.items():
        pickled = dumps(value, protocol)
        assert b"._" not in pickled, path
        assert pickle.loads(pickled) is value
    T = shearnb.ShearletTransform((4, 5))
    for value in T, T.forward(np.eye(4, 5)), T.as_linear_operator(), shearnb.SolverInfo(0, 0, True):
        pickled = dumps(value, protocol)
        assert b"shearnb._" not in pickled, value
        assert type(pickle.loads(pickled)) is type(value)


def test_the_path_reads_as_the_public_one():
    path = shearnb.ConvergenceWarning.__module__
    assert (path == "shearnb", path != "shearnb", path != "shearnb.plot") == (True, False, True)
    assert repr(shearnb.ConvergenceWarning) == "<class 'shearnb.ConvergenceWarning'>"
    assert execnet.loads(execnet.dumps(path)) == "shearnb"  # as pytest-xdist reports a warning


# Each line is a cell. It edits the docstrings. With --full, IPython reloads the whole module, as it
# does for any edit that it cannot patch in place. T is left empty, so that no kernel is compiled.
SESSION = """
%load_ext autoreload
%autoreload 2 --full
import inspect, os, pathlib, re, time
from shearnb import ShearletTransform, frft
T = object.__new__(ShearletTransform)
ShearletTransform??
paths = [pathlib.Path(inspect.getfile(f)) for f in (frft, T.forward)]
assert all(path.is_relative_to(pathlib.Path.cwd()) for path in paths)
texts = [re.sub(r'(:\\n +"{3})', r'\\1Edited. ', path.read_text()) for path in paths]
for path, text in zip(paths, texts): path.write_text(text)
for path in paths: os.utime(path, (time.time() + 9,) * 2)
print([x.__doc__.split()[0] for x in (frft, ShearletTransform, T, T.forward)])
"""


@pytest.mark.slow
def test_ipython_shows_the_source_and_reloads_an_edit(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(shearnb.__file__).parent, tmp_path / "shearnb", ignore=ignored)
    script = f"""
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor")
for cell in {SESSION.splitlines()!r}:
    shell.run_cell(cell).raise_error()
"""
    variables = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"}
    command = [sys.executable, "-c", script]
    printed = subprocess.check_output(command, cwd=tmp_path, env=variables, encoding="utf-8")
    assert "def forward(" in printed
    assert printed.splitlines()[-1] == str(["Edited."] * 4)
