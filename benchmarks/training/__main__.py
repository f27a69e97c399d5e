"""Simulate the examples, train the estimator of noise, and write its weights into the package.

DATA holds the folders bsd-tuning/, camera-noise/tuning/ and instruments/tuning/, which
docs/denoising.md describes. All is seeded. It needs PyTorch.
"""

import argparse
import hashlib
import tempfile
from functools import cache
from multiprocessing import Pool
from pathlib import Path

import numpy as np

from shearnb._restore import noise

from .examples import examples_of
from .shots import COUNTS, Shots
from .trainer import STEPS, train

SHOTS_IN_A_FILE = 250

shots_from = cache(Shots)  # once in each process


def save(path: Path, arrays: dict) -> None:
    """A run that is stopped leaves no half-written file under this name."""
    partial = path.with_suffix(".partial.npz")
    np.savez(partial, **arrays)
    partial.replace(path)


def fingerprint(data: Path) -> str:
    """Of the data's folder and of the code that simulates and measures the examples."""
    folders = Path(__file__).parent, Path(noise.__path__[0])
    code = b"".join(path.read_bytes() for each in folders for path in sorted(each.glob("*.py")))
    return hashlib.sha256(bytes(data.resolve()) + code).hexdigest()[:12]


def simulate(data: Path, kind: str, part: int, path: Path) -> None:
    rng, examples = np.random.default_rng([list(COUNTS).index(kind), part]), []
    for _ in range(SHOTS_IN_A_FILE):
        shot = getattr(shots_from(data), kind)(rng)
        examples += examples_of(shot, 3 if kind == "volume" else 2, rng)
    save(path, {name: [each[name] for each in examples] for name in examples[0]})
    print(f"simulated {path.name}", flush=True)


def simulated(data: Path, folder: Path, processes: int | None) -> list[Path]:
    """Files of examples. Those that the folder already holds are kept."""
    tasks = {
        folder / f"{kind}-{part}.npz": (kind, part)
        for kind, count in COUNTS.items()
        for part in range(count // SHOTS_IN_A_FILE)
    }
    with Pool(processes) as pool:
        lacking = [(data, *task, path) for path, task in tasks.items() if not path.exists()]
        pool.starmap(simulate, lacking, chunksize=1)
    return list(tasks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the examples between runs")
    parser.add_argument("--processes", type=int, help="for the simulation (default: all cores)")
    parser.add_argument("--seed", type=int, default=0, help="of the training, not of the examples")
    parser.add_argument("--output", type=Path, help="the weights' file (default: the package's)")
    options = parser.parse_args()
    if options.seed and not options.output:
        parser.error("the package's weights are those of seed 0; give --output for another seed")
    output = options.output or Path(noise.__path__[0], "weights.npz")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(options.cache or temporary, fingerprint(options.data))
        folder.mkdir(parents=True, exist_ok=True)
        files = simulated(options.data, folder, options.processes)
        volumes = [path for path in files if path.name.startswith("volume")]
        images = [path for path in files if path not in volumes]
        save(output, train(images, volumes, STEPS, options.seed))


if __name__ == "__main__":
    main()
