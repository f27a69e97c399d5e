"""Time a new process's first result, with and without compiling."""

import statistics
import subprocess
import sys
import tempfile
import time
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
c = shearnb.{}(image.shape).forward(image)
assert abs(np.linalg.norm(c.ravel()) / np.linalg.norm(image) - 1) < 0.01
"""


def _python_seconds(source: Path, folder: Path, *arguments: str) -> float:
    environment = release.environment_for(source, NUMBA_CACHE_DIR=str(folder / "kernels"))
    command, start = [sys.executable, "-P", *arguments], time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def forward(source: Path, folder: Path) -> float:
    return _python_seconds(source, folder, "-c", _FIRST_TRANSFORM.format("ShearletTransform"))


def bands(source: Path, folder: Path) -> float:
    return _python_seconds(source, folder, "-c", _FIRST_TRANSFORM.format("ShearletBands"))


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


def main() -> None:
    options, rows = report.options(__doc__, rounds=3), []
    print("Compiling the kernels afresh, three times…", file=sys.stderr)
    for name, run in {
        "the paper's `forward`, 64 × 64": forward,
        "the bands' `forward`, 64 × 64": bands,
        "`shearnb denoise`, 512 × 512": denoise,
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            cold, *cached = (run(release.CHECKOUT, Path(folder)) for _ in range(1 + options.rounds))
        rows.append([name, f"{cold:.1f} s", f"{statistics.median(cached):.1f} s"])
    table = report.table(["a new process's first", "compiling", "kernels cached"], rows)
    report.publish("starting", table, report.machine(options.rounds), write=options.write)


if __name__ == "__main__":
    main()
