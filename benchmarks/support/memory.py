"""The memory of this process. Only a new process shows the peak of one job."""

import re
import resource
from pathlib import Path

_STATUS = Path("/proc/self/status")


def peak_bytes() -> int:
    """The most that it has held so far."""
    return _status("VmHWM")


def held_bytes() -> int:
    """What it holds now. Where the system does not say, as on macOS, this is the peak too."""
    return _status("VmRSS")


def _status(field: str) -> int:
    if _STATUS.exists():  # on Linux, getrusage would count the parent's peak too
        return 1024 * int(re.findall(rf"{field}:\s*(\d+)", _STATUS.read_text())[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
