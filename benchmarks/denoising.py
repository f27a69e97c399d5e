"""Measure the tables of docs/denoising.md. Needs the `notebooks` extra.

python benchmarks/denoising.py [--timing-only | --picture FILE ...] [--write]
"""

import argparse
import math
import os
import time
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path

import numpy as np
import pyshearlab_mind as pyshearlab
from curvelets.numpy import UDCT

import shearnb
from shearnb.measures._pages import processor_name, rewrite_section, table_lines

PAGE = Path(__file__).parent.parent / "docs" / "denoising.md"
SIGMAS = (10, 30, 50)
# Package, file, and the top, left and side of a square. `denoise` was tuned on none of them.
PHOTOGRAPHS = {
    "barbara": ("sporco", "sporco/data/barbara.png", 53, 100, 512),
    "camera": ("scikit-image", "skimage/data/camera.png", 0, 0, 512),
    "astronaut": ("scikit-image", "skimage/data/astronaut.png", 0, 0, 512),
    "coffee": ("scikit-image", "skimage/data/coffee.png", 8, 108, 384),
    "motorcycle": ("scikit-image", "skimage/data/motorcycle_left.png", 58, 178, 384),
    "rocket": ("scikit-image", "skimage/data/rocket.jpg", 21, 128, 384),
}
STEP = 0.2  # of the search for the best threshold, in units of the noise level
NOISE_DRAWS = 100


def grey(path):
    pixels = shearnb.read_image(path).astype(float)
    return pixels if pixels.ndim == 2 else pixels[..., :3] @ [0.299, 0.587, 0.114]


def photograph(name):
    package, file, top, left, side = PHOTOGRAPHS[name]
    return grey(distribution(package).locate_file(file))[top : top + side, left : left + side]


def with_noise(clean, sigma):
    return clean + sigma * np.random.default_rng(sigma).standard_normal(clean.shape)


def psnr(image, clean):
    return 10 * math.log10(255**2 / np.mean((image - clean) ** 2))


def noise_levels(forward, shape):
    """The root mean square of each coefficient of unit noise."""
    generator = np.random.default_rng(0)
    total = 0
    for _ in range(NOISE_DRAWS):
        total = total + abs(forward(generator.standard_normal(shape, np.float32))) ** 2
    return np.sqrt(total / NOISE_DRAWS)


class Shearnb:
    start = 2.2  # a complex coefficient's modulus has a lighter tail than a real one's

    def __init__(self, shape, dilation, n_scales):
        self.transform = shearnb.ShearletTransform(
            shape, oversampling=2, dilation=dilation, n_scales=n_scales
        )
        self.levels = noise_levels(self.transform.forward, shape)

    def thresholder(self, noisy, sigma):
        c = self.transform.forward(noisy.astype(np.float32))
        return lambda k: self.transform.inverse(
            shearnb.threshold(c, k * sigma * self.levels), rtol=1e-5
        )


class Curvelets:
    start = 2.2

    def __init__(self, shape):
        self.udct = udct = UDCT(shape=shape, num_scales=5, wedges_per_direction=3)
        levels = udct.struct(noise_levels(lambda x: udct.vect(udct.forward(x)), shape))
        for j, scale in enumerate(levels):
            for wedge in (wedge for direction in scale for wedge in direction):
                wedge[...] = np.sqrt(np.mean(wedge**2)) if j else 0  # level within a wedge
        self.levels = udct.vect(levels).real

    def thresholder(self, noisy, sigma):
        udct = self.udct
        c = udct.vect(udct.forward(noisy))
        return lambda k: udct.backward(udct.struct(c * (abs(c) >= k * sigma * self.levels)))


class PyShearLab:
    start = 3.0

    def __init__(self, shape):
        self.system = pyshearlab.SLgetShearletSystem2D(0, *shape, 4)
        self.scales = self.system["shearletIdxs"][:, 1]  # 0 is the low-pass

    def thresholder(self, noisy, sigma):
        c = pyshearlab.SLsheardec2D(noisy, self.system)

        def reconstruct(k, finest=None):
            factors = np.where(self.scales == 4, finest or k, k) * (self.scales > 0)
            kept = c * (abs(c) >= factors * sigma * self.system["RMS"])
            return pyshearlab.SLshearrec2D(kept, self.system)

        return reconstruct


@cache
def methods(shape):
    return Shearnb(shape, 4, 4), Shearnb(shape, 2, 5), Curvelets(shape), PyShearLab(shape)


def climb(score, k):
    """Step from k for as long as the score rises."""
    for step in (STEP, -STEP):
        while score(round(k + step, 3)) > score(k):
            k = round(k + step, 3)
    return k


def best_thresholds(method, noisy, clean, sigma):
    """The PSNR at the best factor; for pyShearLab also with a second one for the finest scale."""
    reconstruct = method.thresholder(noisy, sigma)
    score = cache(lambda *factors: psnr(reconstruct(*factors), clean))
    k = climb(score, method.start)
    if not isinstance(method, PyShearLab):
        return [score(k)]
    coarse = climb(lambda other: score(other, k) if other != k else score(k), k)
    finest = climb(lambda other: score(coarse, other), k)
    return [score(k), score(coarse, finest)]


def row(*cells):
    return [f"{x:.2f}" if isinstance(x, float) else str(x) for x in cells]


def quality_table(pictures):
    header = ["picture", "σ", "`denoise`", "`denoise`, σ estimated", "hard, dilation 4"]
    header += ["hard, dilation 2", "hard, UDCT", "hard, pyShearLab", "pyShearLab, two factors"]
    return table_lines(header, quality_rows(pictures))


def quality_rows(pictures):
    rows = {sigma: [] for sigma in SIGMAS}
    for name, clean in pictures.items():
        for sigma in SIGMAS:
            noisy = with_noise(clean, sigma)
            scores = [psnr(shearnb.denoise(noisy, given), clean) for given in (sigma, None)]
            for method in methods(clean.shape):
                scores += best_thresholds(method, noisy, clean, sigma)
            rows[sigma].append(scores)
            yield row(name.replace("|", r"\|"), sigma, *scores)
    for sigma in SIGMAS:
        yield row("**mean**", sigma, *np.mean(rows[sigma], axis=0))
    yield row("**mean**", "all", *np.mean(list(rows.values()), axis=(0, 1)))


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def timing_table(repeats=5):
    noisy = with_noise(photograph("camera"), 30)
    shearnb.denoise(noisy[:8, :8], 30)  # compiles or loads the kernels
    peer = cache(lambda: PyShearLab(noisy.shape))
    calls = {
        "pyShearLab, one hard threshold": lambda: peer().thresholder(noisy, 30)(3),
        "`denoise(image)`": lambda: shearnb.denoise(noisy),
    }
    first, *later = [[seconds(call) for call in calls.values()] for _ in range(1 + repeats)]
    times = np.transpose([first, np.median(later, axis=0)])
    rows = [[name, *(f"{t:.2f} s" for t in ts)] for name, ts in zip(calls, times, strict=True)]
    rows.append(["ratio", *(f"{each:.1f}×" for each in times[0] / times[1])])
    yield from table_lines(["512 × 512, grey", "first image of a shape", "each later one"], rows)
    yield ""
    yield (
        f"Measured on {processor_name()} ({os.cpu_count()} cores), with NumPy "
        f"{version('numpy')} and pyshearlab-mind {version('pyshearlab-mind')}."
    )


def report(name, lines, *, write):
    """Print lines as they come, and perhaps put them between the page's marks of this name."""
    text = ""
    for line in lines:
        print(line, flush=True)
        text += f"{line}\n"
    print()
    if write:
        rewrite_section(PAGE, name, text.rstrip())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--timing-only", action="store_true", help="measure only the times")
    only.add_argument(
        "--picture", nargs="+", type=Path, help="measure only the PSNR, on these 8-bit squares"
    )
    parser.add_argument("--write", action="store_true", help="put the tables in the page")
    options = parser.parse_args()
    if options.picture:
        if options.write:
            parser.error("the page reports its own photographs; leave out --write or --picture")
        pictures = {path.name: grey(path) for path in options.picture}
        report("quality", quality_table(pictures), write=False)
        return
    report("timing", timing_table(), write=options.write)  # first, while no shape is planned
    if not options.timing_only:
        pictures = {name: photograph(name) for name in PHOTOGRAPHS}
        report("quality", quality_table(pictures), write=options.write)


if __name__ == "__main__":
    main()
