"""Denoising the images of microscopes, retina scanners and telescopes, as Markdown tables."""

import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import scipy.ndimage

import shearnb
from shearnb.measures._pages import table_lines
from support.noises import instrument_pairs
from support.restored_pictures import psnr, warnings_of_noise

BLURS = np.arange(1, 4.1, 0.25)
PEAKS = (3, 6), (6, 10), (10, 30)  # of the stars, in units of the sky's σ
APERTURE = 3  # the radius, in pixels
STAR_WIDTH = 1.3  # the standard deviation of a simulated star, in pixels


def gains(folder: Path, workers: int | None) -> Iterable[str]:
    rows = []
    for kind in ("widefield", "retina"):
        pairs, found, warned = instrument_pairs(folder / "report", kind), [], 0
        for shot, mean in pairs:
            results = []
            for noise in ("gaussian", "poisson", "auto"):
                with warnings_of_noise() as caught:
                    results.append(shearnb.denoise(shot, noise=noise, workers=workers))
                warned += len(caught) * (noise == "gaussian")
            results += [scipy.ndimage.gaussian_filter(shot, blur) for blur in BLURS]
            found.append([psnr(result, mean) - psnr(shot, mean) for result in results])
        means = np.mean(found, axis=0)
        cells = [f"{gain:.2f}" for gain in (*means[:3], means[3:].max())]
        rows.append([f"{len(pairs)} {kind}", f"{cells[0]}, warns on {warned}", *cells[1:]])
    header = ["gain in dB", "the default", '`"poisson"`', '`"auto"`', "best Gaussian blur"]
    return table_lines(header, rows)


def crowded_field(rng: np.random.Generator, side: int = 512) -> np.ndarray:
    """A star for each 100 pixels, with peaks from 2 to 3,000 times the sky's noise, which is 1."""
    points, count = np.zeros((side, side)), side**2 // 100
    peaks = np.minimum(2 / rng.random(count), 3000)
    np.add.at(points, tuple(rng.integers(side, size=(2, count))), peaks)
    light = 2 * np.pi * STAR_WIDTH**2 * scipy.ndimage.gaussian_filter(points, STAR_WIDTH)
    return rng.poisson(100 + 10 * light) / 10


def flux_kept(image: np.ndarray, result: np.ndarray, peaks: tuple[float, float]) -> float:
    """The median share, over the stars that are found in the image with such peaks."""
    sigma, sky = shearnb.estimate_noise(image), np.quantile(image, 0.3)
    sky = np.median(image[image < sky + 3 * sigma])
    smooth = scipy.ndimage.gaussian_filter(image - sky, 1)
    is_star = (smooth == scipy.ndimage.maximum_filter(smooth, 7)) & (smooth > 1.5 * sigma)
    is_star &= (image - sky > peaks[0] * sigma) & (image - sky <= peaks[1] * sigma)
    disc = np.hypot(*np.indices((2 * APERTURE + 1,) * 2) - APERTURE) <= APERTURE
    before, after = (scipy.ndimage.convolve(each - sky, 1.0 * disc) for each in (image, result))
    return float(np.median(after[is_star] / before[is_star]))


def flux(folder: Path, workers: int | None) -> Iterable[str]:
    fields = {
        "Sloan Digital Sky Survey": np.load(folder / "tuning" / "stars_sdss_r.npz")["noisy"],
        "simulated, crowded": crowded_field(np.random.default_rng(0)),
    }
    rows = []
    with warnings.catch_warnings(action="ignore", category=shearnb.NoiseWarning):
        for name, field in fields.items():
            image = field.astype(float)
            results = [
                shearnb.denoise(image, noise=kind, workers=workers) for kind in ("gaussian", "auto")
            ]
            shares = ([flux_kept(image, each, peaks) for each in results] for peaks in PEAKS)
            rows.append([name, *(f"{default:.0%}; {auto:.0%}" for default, auto in shares)])
    header = ['flux kept: the default; `"auto"`', *(f"{low}–{high} σ" for low, high in PEAKS)]
    return table_lines(header, rows)
