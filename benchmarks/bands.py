"""Time the bands and their baselines on one core. Needs the `bench` extra and 6 GB of memory."""

import os
import sys
from collections.abc import Callable
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads would spin after a check

import numpy as np

from shearnb._kernels.compiling.processor import REGISTER_BYTES
from support import band_jobs, band_passes, jobs, processes, release, report
from support.timing import Job, medians

_CUBE = (128, 128, 128)
_COMPARED = {
    "forward": band_jobs.forward,
    "pyShearLab": partial(jobs.pyshearlab, 1),
    "pyShearLab, patched": partial(jobs.pyshearlab, 1, patched=True),
    "SciPy loop": band_jobs.scipy_loop,
}
_VARIANTS = {
    "forward, into new memory": band_jobs.forward_into_new_memory,
    "adjoint": band_jobs.adjoint,
    "identity `map`": band_jobs.identity_map,
    "`only=` the finest scale, 16 bands": band_jobs.finest_scale,
    "forward, float32": partial(band_jobs.forward, dtype=np.float32),
    "forward, two workers": partial(band_jobs.forward, workers=2),
    "forward, 503 × 521": partial(band_jobs.forward, (503, 521)),
    "control, one thread": partial(jobs.hashing, 1),
    "control, two threads": partial(jobs.hashing, 2),
}
_LARGE = {
    "forward, 2048 × 2048": partial(band_jobs.forward, (2048, 2048)),
    "forward, 128³": partial(band_jobs.forward, _CUBE),
    "SciPy loop, 128³": partial(band_jobs.scipy_loop, _CUBE),
}
_RATIOS = [
    *((name, "forward") for name in list(_COMPARED)[1:]),
    ("SciPy loop, 128³", "forward, 128³"),
    ("adjoint", "forward"),
    ("identity `map`", "forward"),
    ("`only=` the finest scale, 16 bands", "forward"),
    ("forward", "forward, float32"),
    ("forward", "forward, two workers"),
    ("control, one thread", "control, two threads"),
    ("forward, into new memory", "forward"),
    ("forward, 503 × 521", "forward"),
    ("forward, 2048 × 2048", "forward"),
]


def _medians(makers: dict[str, Callable[[], Job]], rounds: int) -> dict[str, float]:
    return medians({name: make() for name, make in makers.items()}, rounds)


def leads(rounds: int) -> dict[str, float]:
    """Each baseline's time over that of `forward`."""
    seconds = _medians(_COMPARED, rounds)
    ours = seconds.pop("forward")
    return {name: theirs / ours for name, theirs in seconds.items()}


def _narrow_ratios(rounds: int) -> dict[str, float]:
    with release.Child(release.CHECKOUT, **release.NARROW_REGISTERS) as child:
        child.run("import bands")
        found = child.value(f"bands.leads({rounds})")
    note = "with our kernels alone compiled for 256-bit registers"
    return {f"{name} ÷ forward, {note}": ratio for name, ratio in found.items()}


def _profile(shape: tuple[int, ...], rounds: int) -> str:
    seconds = band_passes.pass_seconds(shape, rounds)
    passes = [name for name in band_passes.PASSES if name in {name for name, _ in seconds}]
    return report.profile(" × ".join(map(str, shape)), passes, seconds)


def main() -> None:
    options = report.options(__doc__)
    rounds, write = options.rounds, options.write

    print("Timing the bands and the baselines…", file=sys.stderr)
    seconds = _medians(_COMPARED | _VARIANTS | _LARGE, rounds)
    ratios = {f"{above} ÷ {below}": seconds[above] / seconds[below] for above, below in _RATIOS}
    if REGISTER_BYTES > 32:
        ratios |= _narrow_ratios(rounds)
    print("Measuring memory, and timing the passes…", file=sys.stderr)
    added, whole = processes.volume_map_copies()
    ratios["peak memory of building and `map` on 160³ ÷ the volume's bytes"] = added
    ratios["the same, with Python and its libraries"] = whole

    machine = report.machine(rounds, "pyshearlab-mind")
    report.publish("band ratios", report.ratios(ratios), machine, write=write)
    print(report.times(seconds), end="\n\n")
    profiles = _profile(band_jobs.SQUARE, rounds), _profile(_CUBE, (rounds + 1) // 2)
    report.publish("band passes", *profiles, write=write)


if __name__ == "__main__":
    main()
