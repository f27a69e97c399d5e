"""The two promises: programs written for a release keep working, and its files keep opening."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import interface
import shearnb
from reference import relative_error
from shearnb.cli import main

RELEASE = Path(__file__).parent / "released" / "5ae5e20"
IMAGE = np.arange(20.0).reshape(4, 5)


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text())


def unpickled(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def test_every_released_call_still_binds_as_it_did():
    today = interface.names()
    for name, released in recorded("names").items():
        now = today[name]
        positional = [p for p in released if p[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional, name
        assert [p for p in released if p not in now] == [], name
        added = [p for p in now if p not in released and not p[1].startswith("VAR_")]
        assert [p for p in added if p[2] is None] == [], f"{name} requires something new"


def test_every_released_flag_is_still_there():
    today = interface.commands()
    for command, released in recorded("commands").items():
        for flag, (required, default, choices) in released.items():
            now_required, now_default, now_choices = today[command][flag]
            assert now_required <= required, (command, flag)
            assert now_default == default, (command, flag)
            assert set(choices) <= set(now_choices), (command, flag)
        assert not any(new[0] for flag, new in today[command].items() if flag not in released)


@pytest.mark.parametrize(
    ("name", "factor", "setting"),
    [
        ("plain", 1, "oversampling=8"),
        ("tight", 1, "tight=True"),
        ("tuned", 1, "weights='tuned'"),
        ("complex", 1 + 2j, "nu='smooth'"),
    ],
)
def test_a_released_coefficient_file_opens_whole(name, factor, setting):
    c = shearnb.load(RELEASE / f"{name}.npz")
    assert setting in repr(c.transform)
    assert relative_error(c.transform.inverse(c), factor * IMAGE) < 1e-11
    assert relative_error(c.transform.forward(factor * IMAGE).ravel(), c.ravel()) < 1e-12


def test_a_file_of_the_released_command_gives_its_image_back(tmp_path):
    assert main(["reconstruct", str(RELEASE / "command.npz"), "-o", str(tmp_path / "x.npy")]) == 0
    expected = np.arange(60, dtype=np.uint8).reshape(4, 5, 3)
    np.testing.assert_array_equal(np.load(tmp_path / "x.npy"), expected, strict=True)


def test_released_pickles_open_whole():
    T, c = unpickled("transform"), unpickled("coefficients")
    expected = shearnb.ShearletTransform((4, 5), oversampling=2, nu="septic", n_scales=2)
    assert repr(T) == repr(c.transform) == repr(expected)
    assert relative_error(T.forward(IMAGE).ravel(), c.ravel()) < 1e-12
    assert relative_error(T.inverse(c), IMAGE) < 1e-11
    assert unpickled("solver_info") == shearnb.SolverInfo(3, 1e-13, True)
    assert unpickled("partial")([1.0, 3.0]).tolist() == [0, 3]
    assert "no grid" in repr(unpickled("not_applicable"))
    for name, value in unpickled("everything").items():
        assert value is getattr(shearnb, name)


def test_a_released_table_still_prints():
    table = unpickled("table")
    assert table.ok
    assert len(table.cells) == 4
    assert "Table 7" in repr(table)
    assert all(repr(cell) for cell in table.cells)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["solver_info", "coefficients", "everything"])
def test_a_released_pickle_opens_before_the_package_is_imported(name):
    script = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", script, RELEASE / f"{name}.pickle"], check=True)


def test_new_pickles_name_only_public_paths():
    T = shearnb.ShearletTransform((4, 5))
    made = [T, T.forward(IMAGE), T.as_linear_operator(), shearnb.SolverInfo(0, 0.0, True)]
    for value in made + [getattr(shearnb, name) for name in shearnb.__all__ if name != "windows"]:
        assert b"shearnb._" not in pickle.dumps(value), value
