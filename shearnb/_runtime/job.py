"""How long work is run: on how many threads, and who is told of its progress."""

import itertools
import threading
from collections.abc import Callable
from typing import NamedTuple


class Job(NamedTuple):
    workers: int | None = None
    progress: Callable[[float], None] = lambda fraction: None  # is told the fraction that is done

    def part(self, index: int, count: int) -> "Job":
        """One of `count` equal parts of the work."""
        return Job(self.workers, lambda fraction: self.progress((index + fraction) / count))

    def ticker(self, steps: int) -> Callable[[], None]:
        """What to call after each of so many steps, from any thread."""
        done, lock = itertools.count(1), threading.Lock()

        def tick() -> None:
            with lock:
                self.progress(next(done) / steps)

        return tick
