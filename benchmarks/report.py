"""The benchmark's results as Markdown and as a plot."""

import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

import stages
from jobs import CORES, SIZES
from shearnb._kernels.simd import REGISTER_BYTES
from shearnb.measures._pages import processor_name, table_lines

_PACKAGES = "numpy scipy numba pyshearlab-mind curvelets ppft-py finufft rocket-fft".split()  # noqa: SIM905


class Target(NamedTuple):
    name: str
    measured: float
    relation: str  # "≤" or "≥"
    bound: float

    @property
    def met(self) -> bool:
        return self.measured <= self.bound if self.relation == "≤" else self.measured >= self.bound


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(table_lines(header, rows))


def milliseconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{1e3 * seconds:.{1 if seconds < 0.1 else 0}f} ms"


def targets(rows: Iterable[Target]) -> str:
    return table(
        ["measure", "measured", "target", ""],
        (
            [
                t.name,
                f"{t.measured:.3g}",
                f"{t.relation} {t.bound}",
                "met" if t.met else "**missed**",
            ]
            for t in rows
        ),
    )


def times(seconds: dict[str, float], peaks: dict[str, int]) -> str:
    return table(
        ["call", "median", "peak memory of its process"],
        (
            [name, milliseconds(value), f"{peaks[name] / 1e6:.0f} MB" if name in peaks else ""]
            for name, value in seconds.items()
        ),
    )


def stage_shares(n: int, seconds: dict[tuple[str, str], float]) -> str:
    names = [stages.COLUMNS, stages.ROWS, stages.WINDOWS, stages.REST]
    kinds = ["measured", "floor", "rocket"]
    totals = {("all", kind): sum(seconds.get((name, kind), 0) for name in names) for kind in kinds}
    seconds = seconds | totals
    rows = []
    for name in [*names[:3], stages.OUTPUT, stages.REST, "all"]:
        measured, *floors = (seconds.get((name, kind)) for kind in kinds)
        share = f"{measured / totals['all', 'measured']:.0%}" if measured else ""
        rows.append([name, share, *map(milliseconds, (measured, *floors))])
    return table([f"N = {n}", "share", "measured", "floor", "floor with `rocket-fft`"], rows)


def machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"Measured on {CORES} cores of {processor_name()} with "
        f"{8 * REGISTER_BYTES}-bit registers, under {platform.system()} and Python "
        f"{platform.python_version()}, with\n{packages}."
    )


def plot(series: dict[str, float], peer_seconds: float, path: Path) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    ax = figure.subplots()
    for name, label in [("forward", "shearnb, forward (R = 8)"), ("fft2", "numpy.fft.fft2")]:
        ax.loglog(SIZES, [1e3 * series[f"{name}, N = {n}"] for n in SIZES], "o-", label=label)
    ax.loglog(512, 1e3 * peer_seconds, "s", label="pyShearLab, 4 scales")
    ax.set_xticks(SIZES, map(str, SIZES))
    ax.minorticks_off()
    ax.set(xlabel="side N of the image", ylabel="median time (ms)")
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(path, dpi=110)
