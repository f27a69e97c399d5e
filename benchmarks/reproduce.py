"""Time `shearnb reproduce` against a commit, and compare its peak memory and its files.

The two take turns on two cores, each into an empty folder. Needs Linux and a git clone.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from support import release, report

_SAMPLING_SECONDS = 0.05


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    files: dict[str, bytes]


def peaks_by_process(pid: int) -> dict[int, int]:
    """The most memory that a process, and each of its children, has held so far."""
    peaks = {}
    with suppress(OSError, IndexError):  # it has just ended
        status = Path(f"/proc/{pid}/status").read_text()
        peaks[pid] = 1024 * int(status.split("VmHWM:")[1].split()[0])
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            peaks |= peaks_by_process(int(child))
    return peaks


def run(source: Path) -> Run:
    """The peak is the sum of the processes' own peaks, so it errs on the high side."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile() as log:
        command = [sys.executable, "-P", "-m", "shearnb", "reproduce", "--out", out]
        environment = release.environment_for(source)
        peaks: dict[int, int] = {}
        before, start = os.times(), time.perf_counter()
        with subprocess.Popen(command, env=environment, stdout=log, stderr=log) as process:
            while process.poll() is None:
                peaks |= peaks_by_process(process.pid)
                time.sleep(_SAMPLING_SECONDS)
        seconds, after = time.perf_counter() - start, os.times()
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
        cpu = after.children_user + after.children_system
        cpu -= before.children_user + before.children_system
        files = {path.name: path.read_bytes() for path in Path(out).iterdir()}
    return Run(seconds, cpu, sum(peaks.values()), files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="3cb5e75", help="default: %(default)s")
    parser.add_argument("--rounds", type=int, default=3, help="turns for each (default: 3)")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be 1 or more")
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])  # the children inherit it
    sources = {options.commit: release.folder(options.commit), "now": release.CHECKOUT}

    old, new = (run(source).files for source in sources.values())  # this compiles the kernels
    turns = [[run(source) for source in sources.values()] for _ in range(options.rounds)]
    rows, seconds = [], []
    for name, runs in zip(sources, zip(*turns, strict=True), strict=True):
        seconds.append(statistics.median(each.seconds for each in runs))
        cpu = statistics.median(each.cpu_seconds for each in runs)
        peak = max(each.peak_bytes for each in runs)
        rows.append([name, f"{seconds[-1]:.1f} s", f"{cpu:.1f} s", f"{peak / 1e9:.2f} GB"])
    print(report.table(["shearnb reproduce", "time", "CPU time", "peak memory"], rows))
    print(f"\nIt is {seconds[0] / seconds[1]:.2f} times as fast as {options.commit}.")
    names = sorted(old.keys() | new.keys())
    changed = [name for name in names if old.get(name) != new.get(name)]
    print(f"Of {len(names)} files, these differ: {', '.join(changed) or 'none'}.")
    print(report.machine(options.rounds))


if __name__ == "__main__":
    main()
