"""The benchmarks' options, and their results as Markdown and as a plot."""

import argparse
import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from matplotlib.figure import Figure

from shearnb._kernels.compiling.processor import REGISTER_BYTES
from shearnb.measures._pages import processor_name, rewrite_section, table_lines
from support.jobs import CORES, SIZES

DOCS = Path(__file__).parents[2] / "docs"


def options(description: str, rounds: int = 7) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--rounds", type=int, default=rounds, help=f"turns for each call (default: {rounds})"
    )
    parser.add_argument("--write", action="store_true", help="rewrite docs/performance.md")
    parsed = parser.parse_args()
    if parsed.rounds < 1:
        parser.error("--rounds must be 1 or more")
    return parsed


def publish(name: str, *parts: str, write: bool) -> None:
    """Print a section of docs/performance.md, and perhaps put it there."""
    print(text := "\n\n".join(parts), end="\n\n", flush=True)
    if write:
        rewrite_section(DOCS / "performance.md", name, text)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(table_lines(header, rows))


def milliseconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{1e3 * seconds:.{1 if seconds < 0.1 else 0}f} ms"


def ratios(rows: dict[str, float]) -> str:
    return table(["ratio", "measured"], ([name, f"{value:.3g}"] for name, value in rows.items()))


def times(seconds: dict[str, float], peaks: dict[str, int] | None = None) -> str:
    rows = [[name, milliseconds(value)] for name, value in seconds.items()]
    if peaks is None:
        return table(["call", "median"], rows)
    for row in rows:
        row.append(f"{peaks[row[0]] / 1e6:.0f} MB" if row[0] in peaks else "")
    return table(["call", "median", "peak memory of its process"], rows)


def profile(title: str, stages: Sequence[str], seconds: dict[tuple[str, str], float]) -> str:
    """A row for each stage, and a column for each kind of time: "measured", then lower bounds."""
    kinds = ["measured", *sorted({kind for _, kind in seconds} - {"measured"})]
    totals = {kind: sum(seconds.get((stage, kind), 0) for stage in stages) for kind in kinds}
    seconds = seconds | {("all", kind): total for kind, total in totals.items()}
    rows = []
    for stage in [*stages, "all"]:
        measured, *bounds = (seconds.get((stage, kind)) for kind in kinds)
        share = f"{measured / totals['measured']:.0%}" if measured else ""
        rows.append([stage, share, *map(milliseconds, (measured, *bounds))])
    return table([title, "share", *kinds], rows)


def machine(rounds: int, *libraries: str) -> str:
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", *libraries)
    )
    return (
        f"Measured in {rounds} round{'s' * (rounds > 1)} on {processor_name()}, which has {CORES} "
        f"cores and {8 * REGISTER_BYTES}-bit registers,\nunder {platform.system()} and Python "
        f"{platform.python_version()}, with {packages}."
    )


def plot(series: dict[str, float], pyshearlab_seconds: float, path: Path) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    ax = figure.subplots()
    for name, label in [("forward", "shearnb, forward (R = 8)"), ("fft2", "numpy.fft.fft2")]:
        ax.loglog(SIZES, [1e3 * series[f"{name}, N = {n}"] for n in SIZES], "o-", label=label)
    ax.loglog(512, 1e3 * pyshearlab_seconds, "s", label="pyShearLab, 4 scales")
    ax.set_xticks(SIZES, map(str, SIZES))
    ax.minorticks_off()
    ax.set(xlabel="side N of the image", ylabel="median time (ms)")
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(path, dpi=110)
