"""What all commands share: --workers, any console's encoding, and the note about compiling."""

import io
import os
import subprocess
import sys

import pytest

import interface
from shearnb._runtime import threads
from shearnb.cli import compare, main


@pytest.fixture
def run_as_command(monkeypatch):
    def run(function, *flags):
        monkeypatch.setattr(compare, "_compare", lambda options: function() or 0)
        return main(["compare", *flags])

    return run


def test_workers_sets_the_threads_for_the_length_of_any_command(run_as_command):
    before, seen = threads.available_cores(), []
    for flags in (["--workers", "37"], []):
        assert run_as_command(lambda: seen.append(threads.useful_workers(None, 10**9)), *flags) == 0
    assert seen == [37, before]
    assert all("--workers" in flags for flags in interface.commands().values())


@pytest.mark.parametrize("count", ["0", "-1", "two", "1.5"])
def test_a_bad_number_of_workers(count, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["compare", "--workers", count])
    assert "--workers: must be a whole number, at least 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("encoding", "errors", "expected"),
    [
        ("cp1252", "strict", "sigma <= 2×é \\u753b\\udcff"),
        ("cp1252", "surrogateescape", "sigma <= 2×é \\u753b\\udcff"),
        ("ascii", "strict", "sigma <= 2x\\xe9 \\u753b\\udcff"),
        ("utf-8", "strict", "σ ≤ 2×é 画\\udcff"),
    ],
)
def test_any_text_prints_on_any_console(run_as_command, monkeypatch, encoding, errors, expected):
    console = io.TextIOWrapper(io.BytesIO(), encoding, errors)
    monkeypatch.setattr(sys, "stdout", console)
    assert run_as_command(lambda: print("σ ≤ 2×é 画\udcff", end="")) == 0
    assert console.buffer.getvalue().decode(encoding) == expected
    assert console.errors == errors


PROGRAM = """
import sys
from shearnb._kernels.compiling.jit import kernel
from shearnb.cli import compare, main

@kernel
def zero(x):
    return 0 * x

compare._compare = lambda options: zero(1) + zero(1.0)
sys.exit(main())
"""


def run_program(folder, **variables):
    if not (path := folder / "program.py").exists():
        path.write_text(PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)} | variables
    command = [sys.executable, path, "compare"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    return done.returncode, done.stderr.splitlines()


@pytest.mark.slow
def test_the_command_says_once_that_it_compiles_and_only_when_it_does(tmp_path):
    status, (note,) = run_program(tmp_path)
    assert status == 0
    assert note.startswith("shearnb: compiling the kernels for this processor")
    assert run_program(tmp_path) == (0, [])


@pytest.mark.slow
def test_the_command_says_what_to_unset_if_numba_is_switched_off(tmp_path):
    status, (error,) = run_program(tmp_path, NUMBA_DISABLE_JIT="1")
    assert status == 1
    assert "unset NUMBA_DISABLE_JIT" in error
