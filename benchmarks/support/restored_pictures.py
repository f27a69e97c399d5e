"""How well a folder of grey 8-bit pictures is rid of white noise, as Markdown tables."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import shearnb
from shearnb.measures._pages import table_lines

# For comparison only: on BSD68, from Zhang et al. (2017), "Beyond a Gaussian Denoiser".
BM3D = {15: 31.07, 25: 28.57, 50: 25.62}
PEAK = 40  # photons at a picture's brightest pixel
GAIN, OFFSET = 3.7, 100  # of the simulated camera; the denoiser is not told them


def pictures_in(folder: Path) -> list[np.ndarray]:
    pictures = [shearnb.read_image(path) for path in sorted(folder.glob("*.png"))]
    if not pictures or any(each.ndim != 2 or each.dtype != np.uint8 for each in pictures):
        raise SystemExit(f"{folder} must hold grey 8-bit PNG files, and no other PNG files.")
    return [picture.astype(float) for picture in pictures]


def psnr(image: np.ndarray, clean: np.ndarray) -> float:
    return float(10 * np.log10(255**2 / np.mean((image - clean) ** 2)))


def means(scores: np.ndarray) -> list[str]:
    return [f"{mean:.2f}" for mean in scores.mean(axis=0)]


def advantage(gaps: np.ndarray) -> list[str]:
    return [f"{gaps.mean():+.2f}", f"{np.sum(gaps > 0)} of {len(gaps)}"]


@contextmanager
def warnings_of_noise() -> Iterator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", shearnb.NoiseWarning)
        yield caught


def denoising(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    rows = []
    for sigma, published in BM3D.items():
        rng, found = np.random.default_rng(sigma), []
        noisy = [rng.normal(clean, sigma) for clean in pictures]
        for image, clean in zip(noisy, pictures, strict=True):
            options = [{"sigma": sigma}, {}, {"noise": "auto"}]
            with warnings_of_noise() as caught:
                results = [shearnb.denoise(image, workers=workers, **each) for each in options]
            found.append([*(psnr(result, clean) for result in results), len(caught)])
        scores, warned = np.array(found)[:, :3], int(np.array(found)[:, 3].sum())
        worst = f"{np.max(scores[:, 1] - scores[:, 2]):.2f}"
        rows.append([str(sigma), *means(scores), worst, str(warned), f"{published:.2f}"])
    header = ["σ", "σ given", "σ estimated", '`"auto"`', "its worst loss", "warnings"]
    return table_lines([*header, "BM3D, published"], rows)


def photons(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    rng, found, biases = np.random.default_rng(PEAK), [], []
    for clean in pictures:
        photon = clean.max() / PEAK  # in grey levels
        counts = rng.poisson(clean / photon)
        recorded = GAIN * counts + OFFSET
        with warnings_of_noise():
            results = [
                (shearnb.denoise(recorded, workers=workers, **options) - OFFSET) / GAIN
                for options in ({"noise": "poisson"}, {"sigma": GAIN * counts.mean() ** 0.5}, {})
            ]
        found.append([psnr(result * photon, clean) for result in results])
        biases.append([result.mean() - counts.mean() for result in results])
    scores, names = np.array(found), ['`noise="poisson"`', "white, σ given", "the default"]
    gaps = [["", ""], *(advantage(scores[:, 0] - others) for others in scores.T[1:])]
    columns = zip(names, means(scores), gaps, np.mean(biases, axis=0), strict=True)
    rows = [[name, score, *gap, f"{bias:z.3f}"] for name, score, gap, bias in columns]
    header = [f"peak of {PEAK} photons", "PSNR", "Poisson's gain", "ahead on", "bias, photons"]
    return table_lines(header, rows)
