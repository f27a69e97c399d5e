"""Ctrl-C while Numba compiles.

LLVM calls back into Python, and many of its objects have finalisers. Python drops a
KeyboardInterrupt that is raised in either, and the callback's work is left half done.
"""

import signal
import threading
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from types import FrameType

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock


class _BeforeEachPass(event.Listener):  # type: ignore[misc]
    def __init__(self, action: Callable[[], None]) -> None:
        self.action = action

    def on_start(self, compiler_pass: event.Event) -> None:
        self.action()

    def on_end(self, compiler_pass: event.Event) -> None:
        pass


@contextmanager
def interrupts_between_passes() -> Iterator[None]:
    """Hold Ctrl-C back until the compiler starts its next pass, or the block ends."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held: list[tuple[int, FrameType | None]] = []

    def deliver() -> None:
        if held:
            handler(*held.pop())

    with global_compiler_lock:  # first, so that Ctrl-C ends a wait for another thread's turn
        signal.signal(signal.SIGINT, lambda number, frame: held.append((number, frame)))
        try:
            with event.install_listener("numba:run_pass", _BeforeEachPass(deliver)):
                yield
        finally:
            signal.signal(signal.SIGINT, handler)
            deliver()


@contextmanager
def compiling_interrupted(threads: Container[int]) -> Iterator[None]:
    """Interrupt any of these threads that compiles. Ctrl-C itself reaches only the main one."""

    def interrupt() -> None:
        if threading.get_ident() in threads:
            raise KeyboardInterrupt

    with event.install_listener("numba:run_pass", _BeforeEachPass(interrupt)):
        yield
