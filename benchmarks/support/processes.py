"""Peak memory, which only a new process can show."""

import subprocess
import sys
from pathlib import Path

_VOLUME_MAP = """
import numpy as np, shearnb
def mapped(side):
    volume = np.random.default_rng(0).random((side,) * 3, np.float32)
    result = shearnb.ShearletBands(volume.shape, workers=2).map(lambda band, i: band, volume)
    assert all(np.allclose(a, b, rtol=0, atol=1e-5) for a, b in zip(result, volume))
    return volume.nbytes
mapped(8)  # loads the kernels
print(memory.held_bytes(), mapped(160))
"""

_LARGE_TRANSFORM = """
import numpy as np, shearnb
image = np.random.default_rng(0).random((2048, 2048))
c = shearnb.ShearletTransform(image.shape).forward(image)
energy = sum(np.vdot(tile, tile).real for tile in c.values()) + np.sum(abs(c.lowpass) ** 2)
assert abs(energy / np.sum(image**2) - 1) < 0.01
print(c.nbytes)
"""


def _numbers_and_peak(script: str) -> list[int]:
    lines = "from support import memory", script, "print(memory.peak_bytes())"
    command = [sys.executable, "-c", "\n".join(lines)]
    output = subprocess.check_output(command, cwd=Path(__file__).parent.parent)
    return [int(word) for word in output.split()]


def peak_bytes(name: str) -> int:
    """The peak of a whole process that sets up one job and runs it once."""
    return _numbers_and_peak(f"from support import jobs; jobs.JOBS[{name!r}]().run()")[-1]


def large_transform_bytes() -> tuple[int, int]:
    """The coefficients' bytes at N = 2048, and the peak of the process that makes them."""
    coefficients, peak = _numbers_and_peak(_LARGE_TRANSFORM)
    return coefficients, peak


def volume_map_copies() -> tuple[float, float]:
    """The peak of `map` on 160³, in volumes: beyond Python and the kernels, and with them."""
    before, volume, peak = _numbers_and_peak(_VOLUME_MAP)
    return (peak - before) / volume, peak / volume
