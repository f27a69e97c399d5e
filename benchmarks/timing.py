"""Timing jobs in turn, and checking every result."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import shearnb

_SECONDS_PER_TURN = 0.15
_PROBES = 257


@dataclass(frozen=True)
class Job:
    """Something to time. `error` measures its result against an independent answer."""

    run: Callable[[], Any]
    error: Callable[[Any], float]
    tolerance: float = 1e-11


def relative_error(found: np.ndarray, wanted: np.ndarray) -> float:
    return float(np.abs(found - wanted).max() / np.abs(wanted).max())


def medians(jobs: dict[str, Job], rounds: int) -> dict[str, float]:
    """Each job's median time, warm. Taking turns gives all jobs the same share of any noise.

    A job's first result is checked in full, and every timed one against the first.
    """
    expected, seconds = {}, {name: [] for name in jobs}
    for name, job in jobs.items():
        result = job.run()
        _require(name, job.error(result), job.tolerance)
        expected[name] = _probe(result)
        del result
    for _ in range(rounds):
        for name, job in jobs.items():
            job.run()  # takes back the caches from the job before
            turn_ends = time.perf_counter() + _SECONDS_PER_TURN
            while (start := time.perf_counter()) < turn_ends:
                result = job.run()
                seconds[name].append(time.perf_counter() - start)
                _require(name, relative_error(_probe(result), expected[name]), job.tolerance)
                del result
    return {name: statistics.median(times) for name, times in seconds.items()}


def _require(name: str, error: float, tolerance: float) -> None:
    if not error <= tolerance:
        raise SystemExit(f"{name}: wrong result, with an error of {error:.1e} > {tolerance:.0e}")


def _probe(result: Any) -> np.ndarray:
    """Values from all over a result, few enough to leave the caches as they are."""
    if isinstance(result, list | tuple):
        return np.concatenate([_probe(part) for part in result])
    if isinstance(result, shearnb.ShearletTransform):
        result = result._operators.weights
    values = result._data if isinstance(result, shearnb.Coefficients) else np.asarray(result)
    return values.flat[:: values.size // _PROBES | 1]
