"""Where the paper's transform spends its time on one core, beside a lower bound for each stage."""

from collections import defaultdict
from functools import partial
from typing import Any

import numba
import numpy as np
import rocket_fft

import shearnb
from shearnb._fourier import pseudo_polar_plan
from shearnb._kernels.fft.engine import Schedule, convolve
from shearnb._runtime.memory.buffers import lane_count, work_panel
from shearnb._runtime.types import DOUBLE
from shearnb._transform import windowing
from support.jobs import photograph
from support.timing import median_of_each, seconds_by_stage, seconds_of

STAGES = COLUMNS, ROWS, WINDOWS, OUTPUT, REST = (
    "frFTs down the columns",
    "frFTs along the rows, and √w",
    "windowing",
    "filling the output, within windowing",
    "checks, copies and the low-pass",
)
_BOUND, _ROCKET = "lower bound", "lower bound with `rocket-fft`"
_KERNELS = [
    (pseudo_polar_plan, "transform_columns", lambda *_: COLUMNS),
    (pseudo_polar_plan, "transform_rows", lambda *_: ROWS),
    (windowing, "analyse", lambda *_: WINDOWS),
]


@numba.njit
def _our_ffts(work: Any, schedule: Any, spectrum: Any, panels: int) -> None:
    for _ in range(panels):
        convolve(work, schedule, spectrum, schedule.size // 2, schedule.size // 2)


@numba.njit
def _rocket_ffts(rows: Any, axes: Any, panels: int) -> None:
    for _ in range(panels):
        rocket_fft.c2c(rows, rows, axes, True, 1.0, 1)
        rocket_fft.c2c(rows, rows, axes, False, 1.0, 1)


def _points(schedule: Schedule) -> int:
    """How much of a panel a schedule covers: one signal, or several that follow one another."""
    return int(schedule.steps[:, 3].max(initial=schedule.size))


def _convolutions(T: shearnb.ShearletTransform) -> list[tuple[str, Schedule, int]]:
    """The stage, FFT plan and number of signals of each batch of convolutions."""
    plan, n = T._operators.ppft(DOUBLE), T.shape[0]
    batches = [
        (COLUMNS, plan.columns.schedule, 2 * n),
        (ROWS, plan.rows.schedule, 2 * (plan.grid.k_max + 1)),
    ]
    for j, both in zip(reversed(T.scales), T._operators.windowing(DOUBLE).scales, strict=True):
        scale = both.forward
        radial = scale.rader if scale.by_rader else scale.radial
        batches += [(WINDOWS, radial.schedule, 2 * (n + 1))]
        rows = T.tile_shape((11, j, 0))[0] * len(scale.angular.before)
        batches += [(WINDOWS, scale.angular.schedule, 2 * rows)]
    return batches


def _one_round(T: shearnb.ShearletTransform, image: np.ndarray) -> dict[tuple[str, str], float]:
    seconds: dict[tuple[str, str], float] = defaultdict(float)
    for stage, value in seconds_by_stage(partial(T.forward, image), _KERNELS, REST).items():
        seconds[stage, "measured"] = value
    seconds[OUTPUT, _BOUND] = seconds[OUTPUT, _ROCKET] = seconds_of(T.forward(image)._data.fill, 1)
    lanes, axes = lane_count(DOUBLE), np.array([1], np.uint64)
    for stage, schedule, signals in _convolutions(T):
        work, panels = work_panel(_points(schedule), DOUBLE), signals // lanes
        work[:] = 0
        rows = np.zeros((lanes * _points(schedule) // schedule.size, schedule.size), complex)
        seconds[stage, _BOUND] += seconds_of(_our_ffts, work, schedule, rows[0], panels)
        seconds[stage, _ROCKET] += seconds_of(_rocket_ffts, rows, axes, panels)
    return seconds


def stage_seconds(n: int, rounds: int) -> dict[tuple[str, str], float]:
    """Median seconds by stage and by kind: measured, or one of the lower bounds."""
    T = shearnb.ShearletTransform((n, n), workers=1)
    return median_of_each(partial(_one_round, T, photograph(n)), rounds)
