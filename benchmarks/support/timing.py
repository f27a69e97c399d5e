"""Timing jobs in turn, and checking every result."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any
from unittest import mock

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
        require(name, job.error(result), job.tolerance)
        expected[name] = _probe(result)
        del result
    for _ in range(rounds):
        for name, job in jobs.items():
            job.run()  # takes back the caches from the job before
            turn_ends = time.perf_counter() + _SECONDS_PER_TURN
            while (start := time.perf_counter()) < turn_ends:
                result = job.run()
                seconds[name].append(time.perf_counter() - start)
                require(name, relative_error(_probe(result), expected[name]), job.tolerance)
                del result
    return {name: statistics.median(times) for name, times in seconds.items()}


def seconds_of(call: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


def seconds_by_stage(
    run: Callable[[], object], kernels: Iterable[tuple[Any, str, Callable[..., str]]], rest: str
) -> dict[str, float]:
    """Split the time of one serial call between the kernels, and the stage `rest`.

    A kernel is given as its module, its name, and a function from its arguments to their stage.
    """
    seconds: dict[str, float] = defaultdict(float)

    def timed(kernel: Callable[..., None], stage: Callable[..., str]) -> Callable[..., None]:
        def call(*arguments: Any) -> None:
            seconds[stage(*arguments)] += seconds_of(kernel, *arguments)

        return call

    run()
    with ExitStack() as stack:
        for module, name, stage in kernels:
            stack.enter_context(
                mock.patch.object(module, name, timed(getattr(module, name), stage))
            )
        total = seconds_of(run)
    return {**seconds, rest: total - sum(seconds.values())}


def median_of_each(measure: Callable[[], dict[Any, float]], rounds: int) -> dict[Any, float]:
    """The median of each entry over some rounds, after one that compiles and warms up."""
    results = [measure() for _ in range(rounds + 1)][1:]
    return {key: statistics.median(result[key] for result in results) for key in results[0]}


def require(name: str, error: float, tolerance: float) -> None:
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
