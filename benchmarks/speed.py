"""Time shearnb and its peers in one run. Needs the `bench` extra, and about 10 GB of memory."""

import argparse
import os
import statistics
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads would spin after a check
os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # and FINUFFT's after its turn

import processes
import report
from jobs import JOBS, SERIES, SIZES
from report import Target
from shearnb.measures._pages import rewrite_section
from stages import stage_seconds
from timing import medians

DOCS = Path(__file__).parent.parent / "docs"


def fastest(seconds: dict[str, float]) -> dict[str, str]:
    """For each contender, the name of its fastest settings."""
    return {name.partition(":")[0]: name for name in sorted(seconds, key=seconds.get, reverse=True)}


def speed_targets(t: dict[str, float]) -> list[Target]:
    by_fft = [t[f"forward, N = {n}"] / t[f"fft2, N = {n}"] for n in SIZES if n <= 512]
    return [
        Target(
            "M_speed3: forward ÷ `fft2`, mean over N = 32…512", statistics.mean(by_fft), "≤", 20
        ),
        *(
            Target(name, t[numerator] / t[denominator], relation, bound)
            for name, numerator, denominator, relation, bound in [
                ("pyShearLab, 4 scales ÷ forward", "pyShearLab", "forward", "≥", 18),
                ("the same, with pyShearLab patched", "pyShearLab, patched", "forward", "≥", 18),
                ("UDCT, 5 scales, 3 wedges ÷ forward at R = 2", "UDCT", "forward, R = 2", "≥", 1.3),
                ("the same, with the UDCT patched", "UDCT, patched", "forward, R = 2", "≥", 1.3),
                ("ppft-py's `rppft2` ÷ `ppft`, at R = 2", "ppft-py", "ppft, R = 2", "≥", 4),
                ("FINUFFT at 1e-13, on k ≥ 0 ÷ `ppft`", "FINUFFT", "ppft", "≥", 5),
                ("adjoint ÷ forward", "adjoint", "forward", "≤", 1.3),
                ("inverse to 1e-12 ÷ forward", "inverse", "forward", "≤", 3),
                ("tight forward ÷ forward", "forward, tight", "forward", "≤", 2.5),
                ("float64 ÷ float32", "forward", "forward, float32", "≥", 1.6),
                ("one worker ÷ two", "forward, one worker", "forward, two workers", "≥", 1.7),
                ("building, weights included ÷ forward", "build", "forward", "≤", 10),
                ("N = 2048 ÷ N = 512", "forward, N = 2048", "forward, N = 512", "≤", 22),
            ]
        ),
    ]


def process_targets() -> list[Target]:
    coefficients, peak = processes.large_transform_bytes()
    cold, cached = processes.first_transform_seconds()
    return [
        Target(
            "peak memory at N = 2048 ÷ bytes of the coefficients", peak / coefficients, "≤", 1.6
        ),
        Target("seconds to a new process's first 64 × 64 transform", cached, "≤", 2),
        Target("the same, when the kernels must be compiled", cold, "≤", 30),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=15, help="turns for each call (default: 15)")
    parser.add_argument("--write", action="store_true", help="rewrite docs/performance.md")
    options = parser.parse_args()

    print("Timing shearnb and the peers…", file=sys.stderr)
    seconds = medians({name: make() for name, make in JOBS.items()}, options.rounds)
    print("Timing each size…", file=sys.stderr)
    series = medians({name: make() for name, make in SERIES.items()}, options.rounds)
    print("Timing the stages, and new processes…", file=sys.stderr)
    best = fastest(seconds)
    best_seconds = {contender: seconds[name] for contender, name in best.items()}
    peaks = {name: processes.peak_bytes(name) for name in best.values() if "control" not in name}
    sections = {
        "machine": report.machine(),
        "targets": report.targets(speed_targets(best_seconds | series) + process_targets()),
        "times": report.times(seconds, peaks),
        "stages": "\n\n".join(
            report.stage_shares(n, stage_seconds(n, rounds))
            for n, rounds in [(512, options.rounds), (2048, 3)]
        ),
    }
    print("\n\n".join(sections.values()))
    if options.write:
        for name, text in sections.items():
            rewrite_section(DOCS / "performance.md", name, text)
        report.plot(series, best_seconds["pyShearLab"], DOCS / "images" / "time.png")


if __name__ == "__main__":
    main()
