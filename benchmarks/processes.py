"""What only a new process can show: peak memory, and the time to the first transform."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_PEAK = """
import re, resource, pathlib
status = pathlib.Path("/proc/self/status")
if status.exists():  # on Linux, getrusage would count the parent's peak too
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""

_FIRST_TRANSFORM = """
import numpy as np, shearnb
image = np.random.default_rng(0).random((64, 64))
c = shearnb.ShearletTransform(image.shape).forward(image)
assert abs(np.linalg.norm(c.ravel()) / np.linalg.norm(image) - 1) < 0.01
"""

_LARGE_TRANSFORM = """
import numpy as np, shearnb
image = np.random.default_rng(0).random((2048, 2048))
c = shearnb.ShearletTransform(image.shape).forward(image)
energy = sum(np.vdot(tile, tile).real for tile in c.values()) + np.sum(abs(c.lowpass) ** 2)
assert abs(energy / np.sum(image**2) - 1) < 0.01
print(c.nbytes)
"""


def _numbers_from(script: str, **environment: str) -> list[int]:
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parent, env=os.environ | environment
    )
    return [int(word) for word in output.split()]


def peak_bytes(name: str) -> int:
    """The peak of a whole process that sets up one job and runs it once."""
    return _numbers_from(f"import jobs; jobs.JOBS[{name!r}]().run()\n{_PEAK}")[-1]


def large_transform_bytes() -> tuple[int, int]:
    """The coefficients' bytes at N = 2048, and the peak of the process that makes them."""
    coefficients, peak = _numbers_from(_LARGE_TRANSFORM + _PEAK)
    return coefficients, peak


def first_transform_seconds() -> tuple[float, float]:
    """From starting Python to a 64 × 64 transform: compiling the kernels, and with them cached."""
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(6):
            start = time.perf_counter()
            _numbers_from(_FIRST_TRANSFORM, NUMBA_CACHE_DIR=cache)
            seconds.append(time.perf_counter() - start)
    return seconds[0], sorted(seconds[1:])[2]
