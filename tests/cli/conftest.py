"""Running a command in this process, and seeing that it succeeds or is refused."""

from pathlib import Path

import pytest

from shearnb.cli import main


@pytest.fixture
def run(capfd):
    def succeeds(line):
        status = main(line.split())
        printed = capfd.readouterr()
        assert status == 0, printed.err
        return printed

    return succeeds


@pytest.fixture
def refused(capfd):
    def fails(line, message):
        before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
        assert main(line.split()) == 1
        (error,) = capfd.readouterr().err.splitlines()
        assert message in error
        assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before

    return fails
