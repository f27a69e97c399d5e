"""Where the bands' `forward` spends its time on one core, beside a lower bound for each pass."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest import mock

import numba
import numpy as np

import shearnb
from shearnb._bands.filtering import _Passes
from shearnb._fourier import FFTPlan
from shearnb._kernels.bands import passes as kernels
from shearnb._kernels.fft.engine import transform
from shearnb._runtime.memory.buffers import work_panel
from shearnb._runtime.types import DOUBLE
from support.timing import median_of_each, seconds_by_stage, seconds_of

PASSES = SPECTRUM, DEPTH, COLUMNS, ROWS, OUTPUT, REST = (
    "the spectrum",
    "down the depth",
    "down the columns",
    "along the rows",
    "filling the output, within the rows' pass",
    "checks, copies and Python",
)


def _pass_of(passes: _Passes, *arguments: Any) -> str:
    if not passes.to_pixels:
        return SPECTRUM
    return DEPTH if arguments[-1].stage == kernels.DEPTH else ROWS


def _measured(run: Callable[[], object]) -> dict[str, float]:
    """One call takes both the columns and the rows, so a second run leaves the rows out."""
    whole = _Passes._call

    def without_rows(passes: _Passes, *arguments: Any) -> None:
        *arrays, task = arguments
        whole(passes, *arrays, task._replace(blocks=(0, 0)) if passes.to_pixels else task)

    seconds = seconds_by_stage(run, [(_Passes, "_call", _pass_of)], REST)
    with mock.patch.object(_Passes, "_call", without_rows):
        columns = seconds_by_stage(run, [(_Passes, "_call", _pass_of)], REST)[ROWS]
    return seconds | {COLUMNS: columns, ROWS: seconds[ROWS] - columns}


@numba.njit
def _bare_ffts(work: Any, schedule: Any, panels: int) -> None:
    for _ in range(panels):
        transform(work, schedule)


def _ffts(B: shearnb.ShearletBands) -> Iterator[tuple[str, int, int]]:
    """The pass, length and number of panels of each batch of FFTs. Empty lines take none."""
    plan, slabs = B._plan(DOUBLE), math.prod(B.shape[:-2])
    for filter_ in [plan.identity, *plan.filters]:
        parts, (lines, panels, _) = filter_.weights.shape[1], filter_.window.support.shape
        batches = [(COLUMNS, -2, slabs * panels), (ROWS, -1, slabs * plan.axes[-2].blocks)]
        for name, axis, count in batches + [(DEPTH, 0, lines * panels)] * (len(B.shape) == 3):
            yield SPECTRUM if filter_ is plan.identity else name, B.shape[axis], parts * count


def _one_round(B: shearnb.ShearletBands, image: np.ndarray) -> dict[tuple[str, str], float]:
    seconds: dict[tuple[str, str], float] = defaultdict(float)
    for name, value in _measured(partial(B.forward, image)).items():
        seconds[name, "measured"] = value
    seconds[OUTPUT, "lower bound"] = seconds_of(B.forward(image).fill, 1)
    for name, length, panels in _ffts(B):
        schedule = FFTPlan(length, exact_core=1).inverse(DOUBLE)
        work = work_panel(length, DOUBLE)
        work[:] = 0
        seconds[name, "lower bound"] += seconds_of(_bare_ffts, work, schedule, panels)
    return seconds


def pass_seconds(shape: tuple[int, ...], rounds: int) -> dict[tuple[str, str], float]:
    """Median seconds by pass and by kind. The sides must have no prime factor above 7."""
    B, image = shearnb.ShearletBands(shape, workers=1), np.random.default_rng(0).random(shape)
    return median_of_each(partial(_one_round, B, image), rounds)
