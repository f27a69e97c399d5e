"""Time the paper's transform and other libraries. Needs the `bench` extra, and 10 GB of memory."""

import os
import statistics
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads would spin after a check
os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # and FINUFFT's after its turn

from support import processes, report, stages
from support.jobs import JOBS, SERIES, SIZES
from support.timing import medians

_LIBRARIES = "pyshearlab-mind", "curvelets", "ppft-py", "finufft", "rocket-fft"
# The calls whose peak memory is measured, and those that appear only in a ratio.
_WITH_MEMORY = (
    *("forward", "forward, float32", "forward, R = 2", "inverse"),
    *("`reference.forward`", "pyShearLab", "UDCT"),
)
_ONLY_IN_RATIOS = (
    *("forward, one worker", "forward, two workers", "forward, R = 2, one worker"),
    *("forward, tight", "adjoint", "build", "ppft", "ppft, R = 2"),
    *("control, one thread", "control, two threads"),
)
_RATIOS = {
    "pyShearLab, 4 scales ÷ forward": ("pyShearLab", "forward"),
    "the same, with pyShearLab patched": ("pyShearLab, patched", "forward"),
    "UDCT, 5 scales, 3 wedges ÷ forward at R = 2": ("UDCT", "forward, R = 2"),
    "the same, with the UDCT patched": ("UDCT, patched", "forward, R = 2"),
    "UDCT ÷ forward at R = 2, one core": ("UDCT", "forward, R = 2, one worker"),
    "ppft-py's `rppft2` ÷ `ppft`, at R = 2": ("ppft-py", "ppft, R = 2"),
    "FINUFFT at 1e-13, on k ≥ 0 ÷ `ppft`": ("FINUFFT", "ppft"),
    "`reference.forward` ÷ forward, one core": ("`reference.forward`", "forward, one worker"),
    "adjoint ÷ forward": ("adjoint", "forward"),
    "inverse to 1e-12 ÷ forward": ("inverse", "forward"),
    "tight forward ÷ forward": ("forward, tight", "forward"),
    "float64 ÷ float32": ("forward", "forward, float32"),
    "one worker ÷ two": ("forward, one worker", "forward, two workers"),
    "building, weights included ÷ forward": ("build", "forward"),
    "N = 2048 ÷ N = 512": ("forward, N = 2048", "forward, N = 512"),
}


def fastest(seconds: dict[str, float]) -> dict[str, str]:
    """For each contender, the name of its fastest settings."""
    return {name.partition(":")[0]: name for name in sorted(seconds, key=seconds.get, reverse=True)}


def ratios(t: dict[str, float]) -> dict[str, float]:
    by_fft = [t[f"forward, N = {n}"] / t[f"fft2, N = {n}"] for n in SIZES if n <= 512]
    coefficients, peak = processes.large_transform_bytes()
    return {
        **{name: t[above] / t[below] for name, (above, below) in _RATIOS.items()},
        "M_speed3: forward ÷ `fft2`, mean over N = 32…512": statistics.mean(by_fft),
        "peak memory at N = 2048 ÷ bytes of the coefficients": peak / coefficients,
    }


def main() -> None:
    options = report.options(__doc__)
    rounds, write = options.rounds, options.write

    print("Timing the paper's transform and the other libraries…", file=sys.stderr)
    seconds = medians({name: make() for name, make in JOBS.items()}, rounds)
    print("Timing each size…", file=sys.stderr)
    series = medians({name: make() for name, make in SERIES.items()}, (rounds + 1) // 2)
    print("Measuring memory, and timing the stages…", file=sys.stderr)
    best = fastest(seconds)
    best_seconds = {contender: seconds[name] for contender, name in best.items()}
    peaks = {best[name]: processes.peak_bytes(best[name]) for name in _WITH_MEMORY}

    machine = report.machine(rounds, *_LIBRARIES)
    report.publish("ratios", report.ratios(ratios(best_seconds | series)), machine, write=write)
    told = {name: seconds.pop(name) for name in _ONLY_IN_RATIOS}
    report.publish("times", report.times(seconds, peaks), write=write)
    print(report.times(told), end="\n\n")
    if write:
        report.plot(series, best_seconds["pyShearLab"], report.DOCS / "images" / "time.png")
    profile = report.profile("N = 512", stages.STAGES, stages.stage_seconds(512, rounds))
    report.publish("stages", profile, write=write)


if __name__ == "__main__":
    main()
