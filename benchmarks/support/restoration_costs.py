"""The time and the memory of denoising, as Markdown tables."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np
import skimage.data

import shearnb
from shearnb.measures._pages import table_lines
from support import denoisers, noises, release, report
from support.restored_pictures import psnr
from support.timing import Job, medians

ROUNDS = 9
SIGMA = 25
LARGE_SHAPES = (4096, 4096), (256, 256, 256)


def timing() -> Iterable[str]:
    import cv2  # only this section needs OpenCV

    clean, rng = skimage.data.camera().astype(float), np.random.default_rng(0)
    white = np.rint(rng.normal(clean, SIGMA)).clip(0, 255).astype(np.uint8)  # OpenCV needs 8 bits
    blurred = clean + 15 * noises.unit(noises.blurred, clean.shape, rng)
    opencv = [
        partial(cv2.fastNlMeansDenoising, h=h, templateWindowSize=patch, searchWindowSize=search)
        for h in range(17, 30, 2)
        for patch in (3, 5, 7)
        for search in (11, 21)
    ]
    baselines = {
        "OpenCV": {"non-local means": opencv},
        "scikit-image": denoisers.scikit_image(SIGMA),
    }
    calls = {
        "`denoise`": partial(shearnb.denoise, white),
        "`workers=1`": partial(shearnb.denoise, white, workers=1),
        '`noise="auto"`': partial(shearnb.denoise, white, noise="auto"),
        "the same, on blurred noise": partial(shearnb.denoise, blurred, noise="auto"),
    }
    for library, settings in baselines.items():
        method, best = denoisers.best_of(settings, [(white, clean)])
        calls[f"{library}: {method}"] = partial(best, white)

    def error_left(result: np.ndarray) -> float:
        return float(np.std(result - clean) / SIGMA)

    jobs = {name: Job(call, error_left, tolerance=0.5) for name, call in calls.items()}
    seconds, rows = medians(jobs, ROUNDS), []
    for name, call in calls.items():
        ratio, score = seconds[name] / seconds["`denoise`"], psnr(call(), clean)
        rows.append([name, report.milliseconds(seconds[name]), f"{ratio:.2f}", f"{score:.2f}"])
    yield from table_lines([f"`camera`, σ = {SIGMA}", "time", "ratio", "PSNR"], rows)
    yield ""
    yield report.machine(ROUNDS, "scikit-image", "opencv-python-headless")


def memory(workers: int | None) -> Iterable[str]:
    rows = [
        [
            " × ".join(map(str, shape)),
            *(f"{_growth(shape, kind, workers):.1f}×" for kind in ("gaussian", "auto")),
        ]
        for shape in LARGE_SHAPES
    ]
    return table_lines(["peak memory over the `float32` input", "the default", '`"auto"`'], rows)


def _growth(shape: tuple[int, ...], kind: str, workers: int | None) -> float:
    """In a new process, for correlated noise that follows the brightness."""
    with release.Child(release.CHECKOUT) as child:
        child.run("import warnings; warnings.simplefilter('ignore')")
        child.run("noise = np.random.default_rng(0).standard_normal", shape=shape)
        child.run("options = dict(noise=kind, workers=workers)", kind=kind, workers=workers)
        child.run("shearnb.denoise(noise((40,) * len(shape)), **options)")
        idle = child.peak_bytes()
        child.run("x, ramp = noise(shape, np.float32), np.linspace(1, 9, shape[-1], dtype='f4')")
        child.run("for row in x: row[...] = (row + np.roll(row, 1, -1) + 20) * ramp")
        child.run("shearnb.denoise(x, **options)")
        return (child.peak_bytes() - idle) / (4 * math.prod(shape))
