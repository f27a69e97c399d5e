"""The release and this checkout side by side, each in a long-lived process of its own.

In one process, Numba's dispatch slows whichever copy of the kernels comes second. So:

    with release.both("HEAD~1") as (old, new):
        for child in (old, new):
            child.run("T = shearnb.ShearletTransform(x.shape)", x=image)
        before = old.value("T.forward(x).ravel()")
        old_seconds, new_seconds = (child.seconds("T.forward(x)") for child in (old, new))

A child starts with `np` and `shearnb` imported, can import this folder's modules, and keeps its
variables from call to call. Variables going in and values coming out are pickled.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[2]
# On a machine with AVX-512, these make Numba compile for 256-bit registers.
NARROW_REGISTERS = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"}


def folder(commit: str) -> Path:
    """A commit's source. It is kept in the user's cache, so that its kernels compile once."""
    command = ["git", "rev-parse", "--short", "--verify", f"{commit}^{{commit}}"]
    found = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=False)
    if found.returncode:
        raise SystemExit(f"Comparing with {commit} needs a git clone that has that commit.")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    home = cache / "shearnb" / f"release-{found.stdout.strip()}"
    if not home.exists():
        command = ["git", "archive", commit, "shearnb"]
        archive = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, check=True)
        home.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=home.parent) as staging:
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(Path(staging, "source"), filter="data")
            Path(staging, "source").rename(home)
    return home


def environment_for(source: Path, **variables: str) -> dict[str, str]:
    """The environment in which `python -P` imports the shearnb of the folder `source`."""
    path = os.pathsep.join([str(source), str(CHECKOUT / "benchmarks")])
    return os.environ | {"PYTHONPATH": path} | variables


class Child:
    """A process that has imported the shearnb of `source`, with extra environment `variables`."""

    def __init__(self, source: Path, **variables: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment_for(source, **variables),
        )
        self.run("import numpy as np, shearnb")
        imported = Path(self.value("shearnb.__file__"))
        if not imported.parent.parent.samefile(source):
            raise RuntimeError(f"The child imported {imported}, which is not in {source}.")

    def run(self, statements: str, **variables: Any) -> None:
        """Set the variables, then execute the statements."""
        self._ask("exec", statements, variables)

    def value(self, expression: str, **variables: Any) -> Any:
        """Set the variables, then evaluate the expression."""
        return self.timed(expression, **variables)[1]

    def timed(self, expression: str, **variables: Any) -> tuple[float, Any]:
        """The seconds that one evaluation takes inside the child, and its value."""
        return self._ask("eval", expression, variables)

    def seconds(self, statements: str, **variables: Any) -> float:
        """The seconds that one execution takes inside the child. Nothing else is sent back."""
        return self._ask("exec", statements, variables)[0]

    def peak_bytes(self) -> int:
        self.run("from support import memory")
        return self.value("memory.peak_bytes()")

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()  # the child ends with its input

    def _ask(self, mode: str, code: str, variables: dict[str, Any]) -> tuple[float, Any]:
        pickle.dump((mode, code, variables), self._process.stdin)
        self._process.stdin.flush()
        answer = pickle.load(self._process.stdout)
        if isinstance(answer, str):
            raise RuntimeError(f"The child failed:\n{answer}")
        return answer


@contextmanager
def both(commit: str, **variables: str) -> Iterator[tuple[Child, Child]]:
    """A child for a commit and one for this checkout, with extra environment `variables`."""
    with Child(folder(commit), **variables) as old, Child(CHECKOUT, **variables) as new:
        yield old, new


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # or a print would land among the answers
    namespace: dict[str, Any] = {}
    while sys.stdin.buffer.peek(1):
        mode, code, variables = pickle.load(sys.stdin.buffer)
        namespace.update(variables)
        try:
            compiled = compile(code, "<benchmark>", mode)
            start = time.perf_counter()
            value = eval(compiled, namespace)
            answer = pickle.dumps((time.perf_counter() - start, value))
        except (Exception, SystemExit):
            answer = pickle.dumps(traceback.format_exc())
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    _serve()
