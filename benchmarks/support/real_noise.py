"""How well noise that is not white is removed, beside scikit-image, as Markdown tables."""

from collections.abc import Iterable

import numpy as np
import scipy.special
import skimage.data

import shearnb
from shearnb.measures._pages import table_lines
from support import noises
from support.denoisers import Pair, best_score
from support.restored_pictures import psnr, warnings_of_noise

SIGMA = 15
LOOKS = 4


def cameras(pairs: list[Pair], workers: int | None) -> Iterable[str]:
    found, warned = [], 0
    pairs = [(shot, mean.astype(float)) for shot, mean in pairs]
    for shot, mean in pairs:
        kinds = "gaussian", "auto", shearnb.fit_noise(shot, clean=mean)
        with warnings_of_noise() as caught:
            results = [shearnb.denoise(shot, noise=kind, workers=workers) for kind in kinds]
        found.append([psnr(each.clip(0, 255), mean) for each in (shot, *results)])
        warned += len(caught)
    scores, (baseline, score) = np.array(found), best_score(pairs, lambda image: image.clip(0, 255))
    names = [
        "noisy",
        f"the default, which warns on {warned}",
        '`noise="auto"`',
        "a model from `clean=`",
    ]
    least = ["", *(f"{gain:+.2f}" for gain in (scores[:, 1:] - scores[:, :1]).min(axis=0))]
    rows = [[n, f"{s:.2f}", g] for n, s, g in zip(names, scores.mean(axis=0), least, strict=True)]
    rows.append([f"scikit-image: {baseline}", f"{score:.2f}", ""])
    return table_lines([f"{len(pairs)} photographs", "PSNR", "least gain"], rows)


def correlated(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    rows, rng = [], np.random.default_rng(SIGMA)
    for name, draw in noises.KINDS.items():
        pairs, found = [(x + SIGMA * noises.unit(draw, x.shape, rng), x) for x in pictures], []
        frame = shearnb.fit_noise(SIGMA * noises.unit(draw, (480, 480), rng), clean=0)
        for noisy, clean in pairs:
            kinds = "gaussian", "auto", frame
            with warnings_of_noise():
                results = [shearnb.denoise(noisy, noise=kind, workers=workers) for kind in kinds]
            found.append([psnr(result, clean) for result in results])
        baseline, score = best_score(pairs)
        gains = np.append(np.mean(found, axis=0), score) - 20 * np.log10(255 / SIGMA)
        cells = [f"{gain:.2f}" for gain in gains]
        rows.append([name, *cells[:3], f"{cells[3]}, {baseline}"])
    return table_lines(
        ["gain in dB", "the default", '`"auto"`', "from a frame", "scikit-image"], rows
    )


def outliers(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    rng, clean = np.random.default_rng(0), skimage.data.camera()[60:316, 130:386].astype(float)

    def denoised(image: np.ndarray, *sigma: float, **options: object) -> np.ndarray:
        with warnings_of_noise():
            return shearnb.denoise(image, *sigma, workers=workers, **options)

    speckled = clean * rng.gamma(LOOKS, 1 / LOOKS, clean.shape)
    logs = denoised(np.log(np.maximum(speckled, 0.5)), scipy.special.polygamma(1, LOOKS) ** 0.5)
    by_logarithm = np.exp(logs - scipy.special.digamma(LOOKS)) * LOOKS
    results = speckled, denoised(speckled), denoised(speckled, noise="auto"), by_logarithm
    scores = [f"{psnr(result, clean):.2f}" for result in results]
    baseline = f"{best_score([(speckled, clean)])[1]:.2f}"
    rows = [
        [
            f"{LOOKS}-look speckle",
            *scores[:2],
            f'{scores[2]}, `"auto"`',
            f"{scores[3]}, on the logarithm",
            baseline,
        ]
    ]

    found, pairs = [], []
    for clean in pictures:
        noisy = rng.normal(clean, 10)
        spiked = np.where(rng.random(clean.shape) < 0.005, 255, noisy)
        results = spiked, denoised(spiked), denoised(spiked, hot_pixels=True), denoised(noisy)
        found.append([psnr(result, clean) for result in results])
        pairs.append((spiked, clean))
    scores, baseline = (
        [f"{mean:.2f}" for mean in np.mean(found, axis=0)],
        f"{best_score(pairs)[1]:.2f}",
    )
    rows.append(
        [
            "hot pixels",
            *scores[:2],
            f"{scores[2]}, `hot_pixels=True`",
            f"{scores[3]}, without spikes",
            baseline,
        ]
    )
    return table_lines(
        ["", "noisy", "the default", "with the option", "to compare", "scikit-image"], rows
    )
