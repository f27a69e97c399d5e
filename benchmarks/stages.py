"""Where the forward transform spends its time on one core, beside what it could not avoid."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numba
import numpy as np
import rocket_fft

import shearnb
from jobs import photograph
from shearnb._fourier import pseudo_polar_plan
from shearnb._kernels.fft import Schedule, convolve
from shearnb._runtime.buffers import lane_count, work_panel
from shearnb._runtime.types import DOUBLE
from shearnb._transform import windowing

COLUMNS, ROWS, WINDOWS = "frFTs down the columns", "frFTs along the rows, and √w", "windowing"
OUTPUT, REST = "of which, writing the output", "checks, copies and the low-pass"
_KERNELS = {
    COLUMNS: (pseudo_polar_plan, "transform_columns"),
    ROWS: (pseudo_polar_plan, "transform_rows"),
    WINDOWS: (windowing, "analyse"),
}


@numba.njit
def _our_ffts(work: Any, schedule: Any, spectrum: Any, panels: int) -> None:
    for _ in range(panels):
        convolve(work, schedule, spectrum, schedule.size // 2, schedule.size // 2)


@numba.njit
def _rocket_ffts(rows: Any, axes: Any, panels: int) -> None:
    for _ in range(panels):
        rocket_fft.c2c(rows, rows, axes, True, 1.0, 1)
        rocket_fft.c2c(rows, rows, axes, False, 1.0, 1)


def _seconds(call: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


def _convolutions(T: shearnb.ShearletTransform) -> list[tuple[str, Schedule, int]]:
    """The stage, FFT plan and number of signals of each batch of convolutions."""
    plan, n = T._operators._ppft(DOUBLE), T.shape[0]
    batches = [
        (COLUMNS, plan.columns.schedule, 2 * n),
        (ROWS, plan.rows.schedule, 2 * (plan.grid.k_max + 1)),
    ]
    for scale in T._operators.windowing(DOUBLE).scales:
        rows = len(scale.radial.after) * len(scale.angular.before)
        batches += [(WINDOWS, scale.radial.schedule, 2 * (n + 1))]
        batches += [(WINDOWS, scale.angular.schedule, 2 * rows)]
    return batches


def _one_round(T: shearnb.ShearletTransform, image: np.ndarray) -> dict[tuple[str, str], float]:
    seconds: dict[tuple[str, str], float] = defaultdict(float)

    def timed(stage: str, kernel: Callable[..., None]) -> Callable[..., None]:
        def call(*arguments: Any) -> None:
            seconds[stage, "measured"] += _seconds(kernel, *arguments)

        return call

    T.forward(image)
    with ExitStack() as stack:
        for stage, (module, name) in _KERNELS.items():
            stack.enter_context(
                mock.patch.object(module, name, timed(stage, getattr(module, name)))
            )
        total = _seconds(T.forward, image)
    seconds[REST, "measured"] = total - sum(seconds.values())
    seconds[OUTPUT, "floor"] = _seconds(T.forward(image)._data.fill, 1)
    seconds[WINDOWS, "floor"] = seconds[WINDOWS, "rocket"] = seconds[OUTPUT, "floor"]
    lanes = lane_count(DOUBLE)
    for stage, schedule, signals in _convolutions(T):
        work, rows = work_panel(schedule.size, DOUBLE), np.zeros((lanes, schedule.size), complex)
        work[:], panels = 0, signals // lanes
        seconds[stage, "floor"] += _seconds(_our_ffts, work, schedule, rows[0], panels)
        seconds[stage, "rocket"] += _seconds(_rocket_ffts, rows, np.array([1], np.uint64), panels)
    return seconds


def stage_seconds(n: int, rounds: int) -> dict[tuple[str, str], float]:
    """Median seconds by stage and by kind: "measured", "floor", or "rocket" (its floor)."""
    T, image = shearnb.ShearletTransform((n, n), workers=1), photograph(n)
    results = [_one_round(T, image) for _ in range(rounds + 1)][1:]
    return {key: statistics.median(result[key] for result in results) for key in results[0]}
