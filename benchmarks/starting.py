"""Time a new process's first result, with and without compiling, for the release and now."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

from support import release, report
from support.jobs import photograph
from support.timing import require

_SIGMA = 20
_FIRST_TRANSFORM = """
import numpy as np, shearnb
image = np.random.default_rng(0).random((64, 64))
c = shearnb.ShearletTransform(image.shape).forward(image)
assert abs(np.linalg.norm(c.ravel()) / np.linalg.norm(image) - 1) < 0.01
"""


def _python_seconds(source: Path, folder: Path, *arguments: str) -> float:
    environment = release.environment_for(source, NUMBA_CACHE_DIR=str(folder / "kernels"))
    command, start = [sys.executable, "-P", *arguments], time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def forward(source: Path, folder: Path) -> float:
    return _python_seconds(source, folder, "-c", _FIRST_TRANSFORM)


def denoise(source: Path, folder: Path) -> float:
    """The result must have at most half of the noise left."""
    clean = 255 * photograph()
    noisy = np.random.default_rng(0).normal(clean, _SIGMA).round().clip(0, 255)
    Image.fromarray(noisy.astype(np.uint8)).save(folder / "noisy.png")
    arguments = "-m", "shearnb", "denoise", "noisy.png", "-o", "clean.png"
    seconds = _python_seconds(source, folder, *arguments)
    with Image.open(folder / "clean.png") as result:
        require("denoise", np.sqrt(np.mean((np.asarray(result) - clean) ** 2)), _SIGMA / 2)
    return seconds


def cold_and_cached(run: Callable[[Path, Path], float], source: Path, rounds: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        cold, *cached = (run(source, Path(folder)) for _ in range(1 + rounds))
    return [cold, statistics.median(cached)]


def main() -> None:
    options = report.options(__doc__, rounds=3)
    print("Compiling the kernels afresh, four times…", file=sys.stderr)
    sources, rows = (release.folder(), release.CHECKOUT), []
    for name, run in {
        "`forward`, 64 × 64": forward,
        "`shearnb denoise`, 512 × 512": denoise,
    }.items():
        old, new = (cold_and_cached(run, source, options.rounds) for source in sources)
        for state, *seconds in zip(("compiling", "kernels cached"), old, new, strict=True):
            rows.append([f"{name}, {state}", *(f"{value:.1f} s" for value in seconds)])
    table = report.table(["a new process's first", release.COMMIT, "now"], rows)
    report.publish("starting", table, report.machine(options.rounds), write=options.write)


if __name__ == "__main__":
    main()
