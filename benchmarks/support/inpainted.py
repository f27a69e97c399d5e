"""How well and how quickly missing pixels are filled in, as Markdown tables and a plot."""

import statistics
import tracemalloc
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.interpolate
import scipy.ndimage
from matplotlib.figure import Figure
from skimage import data
from skimage.restoration import inpaint_biharmonic

import shearnb
from shearnb.measures._pages import processor_name, table_lines
from support import damage
from support.restored_pictures import advantage, means, psnr
from support.restored_volumes import brain
from support.timing import seconds_of

Case = tuple[np.ndarray, np.ndarray]  # the clean data, from 0 to 255, and the mask

PERCENTS_KNOWN = (1, 2, 5, 10, 20, 50, 90)
RADII = (4, 10, 25)
CROP, LARGE = (192, 192), (2000, 3000)
ROUNDS = 5


def baseline(damaged: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Biharmonic filling; for missing slices a cubic spline, which does better there."""
    if mask.ndim == 2:
        return inpaint_biharmonic(damaged, mask)
    if mask.shape[-1] == 3:
        return np.dstack([baseline(damaged[..., i].copy(), mask[..., i].copy()) for i in range(3)])
    known = np.flatnonzero(~mask[:, 0, 0])
    return scipy.interpolate.CubicSpline(known, damaged[known], bc_type="natural")(range(len(mask)))


def scores(cases: Iterable[Case], workers: int | None) -> np.ndarray:
    """For each case, the PSNR of `inpaint` and of the baseline over the missing pixels."""
    found = []
    for clean, mask in cases:
        damaged = clean.astype(float)
        damaged[mask] = 0
        results = shearnb.inpaint(damaged, mask, workers=workers), baseline(damaged, mask)
        found.append([psnr(result[mask], clean[mask]) for result in results])
    return np.array(found)


def table(groups: Iterable[tuple[str, Iterable[Case]]], workers: int | None) -> Iterable[str]:
    found = ((name, scores(cases, workers)) for name, cases in groups)
    rows = ([name, *means(each), *advantage(each[:, 0] - each[:, 1])] for name, each in found)
    return table_lines(["damage", "`inpaint`", "baseline", "gain", "ahead on"], rows)


def inpainting(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    groups = ((f"BSD68, {name}", drawn(pictures, draw)) for name, draw in damage.MASKS.items())
    return table(groups, workers)


def drawn(planes: Iterable[np.ndarray], draw, **options) -> Iterator[Case]:
    rng = np.random.default_rng(1)
    return ((plane, draw(plane.shape, rng, **options)) for plane in planes)


def tiled_camera(shape: tuple[int, int]) -> np.ndarray:
    return np.pad(data.camera(), [(0, side - 512) for side in shape], "symmetric")


def terrains(count: int, power: float = 2.2) -> list[np.ndarray]:
    rng = np.random.default_rng(0)
    return [damage.terrain(CROP, rng, power) for _ in range(count)]


def cases(workers: int | None) -> Iterable[str]:
    sparse = partial(drawn, draw=damage.scattered, known=0.02)
    ramp = np.add.outer(np.linspace(0, 170, 192), np.linspace(0, 85, 192))
    colours = [data.astronaut()[40:168, 160:288], data.coffee()[100:228, 200:328]]
    cube = brain()[50:98, 60:124, 50:114]
    slices = np.broadcast_to((np.arange(48) % 12 // 3 == 2)[:, None, None], cube.shape)

    def apart(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        return np.dstack([damage.scratches(shape[:2], rng) for _ in range(3)])

    groups = {
        "`cell`, 2% known": sparse([data.cell()[280:472, 330:522]] * 3),
        "`camera`, 2% known": sparse([data.camera()[60:252, 130:322]] * 3),
        "ramp, 2% known": sparse([ramp]),
        **{
            f"terrain, holes of radius {radius}": drawn(
                terrains(6), damage.round_holes, radius=radius
            )
            for radius in RADII
        },
        "600 dead pixels": drawn([tiled_camera(LARGE)] * 3, damage.dead_pixels),
        "one scratch": drawn([tiled_camera(LARGE)] * 6, damage.one_scratch),
        "RGB, channels scratched apart": drawn(colours, apart),
        "MRI, 3 of 12 slices missing": [(cube, slices)],
    }
    return table(groups.items(), workers)


def sweep(workers: int | None, plot: Path | None) -> Iterable[str]:
    photographs = [data.camera(), data.astronaut()[..., 1], data.chelsea()[..., 1], data.coins()]
    kinds = {
        "photographs": [picture[60:252, 130:322] for picture in photographs],
        "smooth fields": [data.cell()[280:472, 330:522], *terrains(2), *terrains(1, power=3)],
    }
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    least = []
    for ax, (name, planes) in zip(figure.subplots(1, 2), kinds.items(), strict=True):
        masked = (drawn(planes, damage.scattered, known=share / 100) for share in PERCENTS_KNOWN)
        found = np.array([scores(each, workers) for each in masked])
        gains = found[..., 0] - found[..., 1]
        least.append(f"{gains.min():+.2f} dB on {name}")
        ax.axhline(0, color="black", linewidth=0.8)
        ax.semilogx(PERCENTS_KNOWN, gains, color="silver", linewidth=0.8)[0].set_label("each")
        ax.semilogx(PERCENTS_KNOWN, gains.mean(axis=1), "o-", label="mean")
        ax.set_xticks(PERCENTS_KNOWN, map(str, PERCENTS_KNOWN))
        ax.minorticks_off()
        ax.set(title=name, xlabel="pixels known (%)", ylabel="gain over biharmonic filling (dB)")
        ax.legend()
    if plot:
        figure.savefig(plot, dpi=110)
    yield f"The least gain is {', and '.join(least)}."


def costs() -> Iterable[str]:
    rng, huge = np.random.default_rng(1), (6000, 10000)
    masks = {
        "600 dead pixels": damage.dead_pixels(LARGE, rng),
        "one scratch": damage.one_scratch(LARGE, rng),
        "60 spots": scipy.ndimage.binary_dilation(damage.dead_pixels(LARGE, rng, 60), iterations=2),
        "6000 × 10000, dead pixels": damage.dead_pixels(huge, rng, 6000),
    }
    rows = []
    for name, mask in masks.items():
        damaged = np.where(mask, 0.0, tiled_camera(mask.shape))
        calls = partial(shearnb.inpaint, workers=1), baseline
        turns = [[seconds_of(call, damaged, mask) for call in calls] for _ in range(ROUNDS + 1)]
        ours, theirs = map(statistics.median, zip(*turns[1:], strict=True))
        tracemalloc.start()
        calls[0](damaged, mask)
        growth = tracemalloc.get_traced_memory()[1] / damaged.nbytes
        tracemalloc.stop()
        rows.append([name, f"{ours:.2f} s", f"{theirs:.2f} s", f"{growth:.1f}×"])
    yield from table_lines(["`workers=1`", "`inpaint`", "baseline", "memory / input"], rows)
    yield ""
    yield f"Medians of {ROUNDS} on {processor_name()}."
