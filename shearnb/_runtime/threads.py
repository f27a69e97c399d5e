"""One thread pool for all kernels, which are serial and release the GIL.

Numba's own ``parallel=True`` is avoided: depending on its threading layer, it aborts when two
threads call it, or hangs after a fork.
"""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from .memory import cgroups
from .memory.workspaces import borrowed_workspace

Task = TypeVar("Task")

_POINTS_PER_WORKER = 50_000  # for fewer, waking a thread takes longer than the work
_POOL_SIZE = 64  # room for many callers at once; a thread starts only when it is needed
_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS")  # joblib and Dask set them for their workers

_default_workers: int | None = None


def _allowed_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_cores() -> int:
    """The default number of threads: one for each core that this process is meant to use."""
    if _default_workers is not None:
        return _default_workers
    cores = math.ceil(min(_allowed_cores(), cgroups.cpu_quota()))
    for name in _VARIABLES:
        with suppress(ValueError):  # unset, or no number
            count = int(os.environ.get(name, "").split(",")[0])  # OpenMP lists nested levels
            if count > 0:
                return min(count, cores)
    return cores


@contextmanager
def default_workers(count: int | None) -> Iterator[None]:
    """Set the default number of threads for the whole process. None leaves it as it is."""
    global _default_workers
    before, _default_workers = _default_workers, count or _default_workers
    try:
        yield
    finally:
        _default_workers = before


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(max(_POOL_SIZE, _allowed_cores()), thread_name_prefix="shearnb")


_pool: ThreadPoolExecutor
_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)  # threads do not survive a fork


def useful_workers(workers: int | None, points: int) -> int:
    """How many of the allowed threads (None: the default) a job of this size can use."""
    wanted = points // _POINTS_PER_WORKER
    return 1 if wanted < 2 else min(wanted, workers or available_cores())


def split(count: int, parts: int) -> list[tuple[int, int]]:
    """Cut range(count) into at most `parts` non-empty (start, stop) ranges."""
    parts = min(parts, count)
    return [(count * i // parts, count * (i + 1) // parts) for i in range(parts)]


def run_all(function: Callable[[Task], None], tasks: Iterable[Task], workers: int) -> None:
    """Call `function` on every task, on this thread and up to `workers` - 1 others."""
    queue = deque(partial(function, task) for task in tasks)
    jobs: list[Future[None]] = []  # one for each thread of the pool that is asked to assist
    busy_threads: set[int] = set()

    # A cancelled job stays in the pool for a while. It sees only the emptied queue, not the arrays.
    def drain() -> None:
        while queue:
            try:
                task = queue.popleft()
            except IndexError:
                return
            task()

    def assist() -> None:
        busy_threads.add(threading.get_ident())
        try:
            with borrowed_workspace():
                drain()
        finally:
            busy_threads.remove(threading.get_ident())

    try:
        with suppress(RuntimeError):  # no thread can start, as at interpreter exit: work alone
            for _ in range(min(workers, len(queue)) - 1):
                jobs.append(_pool.submit(assist))
        drain()
        for job in jobs:
            if not job.cancel():
                job.result()
    except BaseException:
        # The others write into the caller's scratch memory, so they must stop before it goes on.
        queue.clear()
        if busy := [job for job in jobs if not job.cancel()]:
            from .._kernels.compiling.interrupts import compiling_interrupted

            with compiling_interrupted(busy_threads):
                wait(busy)
        raise
