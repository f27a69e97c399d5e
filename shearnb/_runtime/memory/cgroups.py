"""The limits of Linux's control groups, which containers, SLURM and systemd set.

A limit may stand on the process's own group or on any group above it, in version 1 or 2 of the
interface. psutil knows no groups, and joblib and Dask read only some of these places.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


@cache
def memory_bytes() -> float:
    """The least limit on memory, or infinity."""
    limits = [math.inf]
    for group in _groups("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # no such file, or "max"
                limits.append(int((group / name).read_bytes()))
    return min(limits)


@cache
def cpu_quota() -> float:
    """How many cores' time the process may use, or infinity."""
    quotas = [math.inf]
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                words = b" ".join((group / name).read_bytes() for name in names).split()
                quota, period = map(int, words)
                if quota > 0 and period > 0:  # version 1 writes no limit as -1
                    quotas.append(quota / period)
    return min(quotas)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all that are visible above it."""
    own: dict[str, str] = {}  # by controller; version 2 has one group for all, and names none
    for line in _lines("cgroup"):
        _, controllers, group = line.split(":", 2)
        own |= dict.fromkeys(controllers.split(","), group)
    for line in _lines("mountinfo"):
        with suppress(KeyError, ValueError):  # a mount that does not show the process's group
            _, _, _, root, mount_point, *_, kind, _, options = map(_unescaped, line.split(" "))
            if kind == "cgroup2" or (kind == "cgroup" and controller in options.split(",")):
                group = own[controller if kind == "cgroup" else ""]
                inside = PurePosixPath(group).relative_to(root)
                yield from (Path(mount_point, part) for part in (inside, *inside.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _lines(name: str) -> list[str]:
    try:
        return (_PROCESS / name).read_text("utf-8", "surrogateescape").splitlines()
    except OSError:  # not Linux
        return []
