"""Ctrl-C while Numba compiles.

LLVM calls back into Python, and many of its objects have finalisers. Python drops a
KeyboardInterrupt that is raised in either, and the callback's work is left half done.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from numba.core import event


class _HeldInterrupt(event.Listener):  # type: ignore[misc]
    def __init__(self, handler: Callable[[int, FrameType | None], Any]) -> None:
        self.handler, self.pending = handler, False

    def hold(self, number: int, frame: FrameType | None) -> None:
        self.pending = True

    def deliver(self) -> None:
        if self.pending and threading.current_thread() is threading.main_thread():
            self.pending = False
            self.handler(signal.SIGINT, None)

    def on_start(self, compiler_pass: Any) -> None:
        self.deliver()

    def on_end(self, compiler_pass: Any) -> None:
        pass


@contextmanager
def interrupts_between_passes() -> Iterator[None]:
    """Hold Ctrl-C back until the compiler starts its next pass, or the block ends."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held = _HeldInterrupt(handler)
    signal.signal(signal.SIGINT, held.hold)
    try:
        with event.install_listener("numba:run_pass", held):
            yield
    finally:
        signal.signal(signal.SIGINT, handler)
        held.deliver()
