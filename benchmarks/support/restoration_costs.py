"""The time and the memory of denoising, each measured in new processes, as Markdown tables."""

import math
from collections.abc import Iterable

import numpy as np
import skimage.data

from shearnb.measures._pages import table_lines
from support import release, report

ROUNDS = 15
LARGE_SHAPES = (4096, 4096), (256, 256, 256)


def timing() -> Iterable[str]:
    noisy = np.random.default_rng(0).normal(skimage.data.camera(), 25)
    rows = []
    with release.both() as (old, new):
        old.run("options = {}", x=noisy)  # the release has no `workers`, and uses one core
        for name, workers in {"`workers=1`": 1, "the default": None}.items():
            new.run("", x=noisy, options={"workers": workers})
            before, now = release.in_turns([old, new], "shearnb.denoise(x, **options)", ROUNDS)
            rows.append([name, *map(report.milliseconds, (now, before)), f"{before / now:.1f}×"])
    yield from table_lines(["512 × 512, σ estimated", "`denoise`", release.COMMIT, "ratio"], rows)
    yield ""
    yield report.machine(ROUNDS)


def memory(workers: int | None) -> Iterable[str]:
    rows = []
    for shape in LARGE_SHAPES:
        with release.Child(release.CHECKOUT) as child:
            child.run("", shape=shape, workers=workers)
            child.run("noise = np.random.default_rng(0).standard_normal")
            child.run("shearnb.denoise(noise((16,) * len(shape)), workers=workers)")
            idle = child.peak_bytes()
            child.run("shearnb.denoise(noise(shape, np.float32), workers=workers)")
            peak, size = child.peak_bytes(), 4 * math.prod(shape)
        megabytes = [f"{each / 1e6:.0f} MB" for each in (size, idle, peak)]
        rows.append([" × ".join(map(str, shape)), *megabytes, f"{(peak - idle) / size:.1f}×"])
    header = ["`float32`", "input", "process before", "its peak", "growth over the input"]
    yield from table_lines(header, rows)
    yield ""
    yield f"Measured with `workers={workers}`."
