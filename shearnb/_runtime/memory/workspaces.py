"""Where each thread keeps its scratch memory."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..types import Array

_ByRole = dict[str, tuple[Array, Array]]  # role: (bytes, their latest view)


class _Workspace(threading.local):
    def __init__(self) -> None:
        self.latest: _ByRole = {}


workspace = _Workspace()
_idle: list[_ByRole] = []


@contextmanager
def borrowed_workspace() -> Iterator[None]:
    """Lend this thread the scratch that was last given back.

    The pool has dozens of threads, of which few work at once, so they share a few workspaces.
    """
    with suppress(IndexError):  # none is idle, so the thread starts with its empty one
        workspace.latest = _idle.pop()
    try:
        yield
    finally:
        _idle.append(workspace.latest)
        workspace.latest = {}
