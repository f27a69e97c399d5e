"""Time this checkout against a commit, each in a process of its own, and print the table.

`denoise` and the paper's batch have two cores, and all else has one. Needs a git clone.
"""

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the children inherit it

import numpy as np

import starting
from support import release, report
from support.release_rows import ROWS, SIGMA
from support.timing import relative_error, require

_SECONDS_PER_ROW = 20  # after which no further turn starts
_COMPILING = {
    "compiling-paper": starting.forward,
    "compiling-bands": starting.bands,
    "compiling-denoise": starting.denoise,
}
_LIBRARIES = "bands-512-libraries"


def _checked(name: str, samples: tuple[np.ndarray, ...], clean: np.ndarray | None) -> str:
    old, new = samples
    if clean is None:
        error = relative_error(new, old)
        require(name, error, 1e-5 if new.dtype == np.float32 else 1e-11)
        return f"agree to {error:.0e}"
    errors = [np.sqrt(np.mean((found - clean.astype(float)) ** 2)) for found in samples]
    require(name, max(errors), SIGMA / 2)
    return " → ".join(f"{20 * np.log10(255 / error):.2f}" for error in errors) + " dB"


def _row(name: str, seconds: list[float], *rest: str) -> list[str]:
    return [name, *map(report.milliseconds, seconds), f"{seconds[0] / seconds[1]:.2f}", *rest]


def warm(name: str, commit: str, rounds: int, clock: str) -> list[str]:
    setup = f"import time; from support.release_rows import ROWS, turn; call = ROWS[{name!r}]()"
    with release.both(commit) as children:  # compiling would count towards the peak of memory
        for child in children:
            child.run(setup)
    with release.both(commit) as children:
        for child in children:
            child.run(setup)
        turns, ends = [], time.perf_counter() + _SECONDS_PER_ROW
        while not turns or (len(turns) < rounds and time.perf_counter() < ends):
            found = [child.value(f"turn(call, time.{clock})") for child in children]
            seconds, samples = zip(*found, strict=True)
            turns.append(seconds)
        check = _checked(name, samples, children[0].value("call.clean"))
        peaks = " → ".join(f"{child.peak_bytes() / 1e6:.0f}" for child in children) + " MB"
    return _row(name, [statistics.median(each) for each in zip(*turns, strict=True)], peaks, check)


def cold(name: str, commit: str, clock: str) -> list[str]:
    """From starting Python to the first result, with an empty cache."""
    seconds = []
    for source in (release.folder(commit), release.CHECKOUT):
        with tempfile.TemporaryDirectory() as folder:
            before = os.times()
            elapsed, after = _COMPILING[name](source, Path(folder)), os.times()
        busy = sum(after[2:4]) - sum(before[2:4])  # the children's user and system time
        seconds.append(busy if clock == "process_time" else elapsed)
    return _row(name, seconds, "", "")


def main() -> None:
    names = [*ROWS, *_COMPILING, _LIBRARIES]
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Rows: {', '.join(names)}")
    parser.add_argument("commit")
    parser.add_argument("rows", nargs="*", help="the starts of their names (default: all)")
    parser.add_argument("--rounds", type=int, default=9, help="the most turns (default: 9)")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a busy machine")
    options = parser.parse_args()
    for start in options.rows:
        if not any(name.startswith(start) for name in names):
            parser.error(f"no row starts with {start!r}; see --help")
    commit, clock = options.commit, "process_time" if options.cpu else "perf_counter"
    chosen = [name for name in names if name.startswith(tuple(options.rows or [""]))]

    header = ["row", commit, "now", "times as fast", "peak memory", "results"]
    print(report.table(header, []), flush=True)
    for name in chosen:
        if name != _LIBRARIES:
            is_warm = name in ROWS
            row = (
                warm(name, commit, options.rounds, clock) if is_warm else cold(name, commit, clock)
            )
            print(report.table(header, [row]).splitlines()[-1], flush=True)
    if _LIBRARIES in chosen:
        with release.Child(release.CHECKOUT) as child:
            child.run("import bands")
            leads = child.value("bands.leads(5)")
        print("\n" + report.ratios({f"{name} ÷ forward": lead for name, lead in leads.items()}))
    print("\n" + report.machine(options.rounds))


if __name__ == "__main__":
    main()
