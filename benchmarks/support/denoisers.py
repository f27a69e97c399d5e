"""The simple denoisers that a user would pick instead, each over a range of settings."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from skimage import color, restoration

from support.restored_pictures import psnr

Denoiser = Callable[[np.ndarray], np.ndarray]
Pair = tuple[np.ndarray, np.ndarray]  # noisy and clean


def _channels(image: np.ndarray) -> dict[str, int | None]:
    return {"channel_axis": -1 if image.ndim == 3 else None}


def _means(image: np.ndarray, h: float, sigma: float, patch: int) -> np.ndarray:
    image = image.astype(np.float32)
    return restoration.denoise_nl_means(image, patch, 6, h, sigma=sigma, **_channels(image))


def _variation(image: np.ndarray, weight: float) -> np.ndarray:
    """Colours are taken as luma and chroma, which serves it better than RGB."""
    if image.ndim == 2:
        return restoration.denoise_tv_chambolle(image.astype(np.float32), weight)
    planes = color.rgb2ycbcr(image.astype(np.float32) / 255)
    return 255 * color.ycbcr2rgb(restoration.denoise_tv_chambolle(planes, weight, channel_axis=-1))


def _wavelets(image: np.ndarray, sigma: float) -> np.ndarray:
    options = {"sigma": sigma, "wavelet": "sym4", "convert2ycbcr": image.ndim == 3}
    options |= _channels(image)
    shifts = np.indices((3, 3)).reshape(2, -1).T  # cycle spinning
    results = (
        restoration.denoise_wavelet(np.roll(1.0 * image, s, (0, 1)), **options) for s in shifts
    )
    return np.mean([np.roll(r, -s, (0, 1)) for r, s in zip(results, shifts, strict=True)], axis=0)


def scikit_image(sigma: float) -> dict[str, list[Denoiser]]:
    """Around what suits noise of this root mean square."""
    shapes = [(0.6, 1), (0.8, 1), (1, 1), (1.3, 1), (1, 0), (1.3, 0), (1.7, 0)]
    return {
        "non-local means": [
            partial(_means, h=h * sigma, sigma=s * sigma, patch=patch)
            for h, s in shapes
            for patch in (3, 5)
        ],
        "total variation": [partial(_variation, weight=w * sigma) for w in np.geomspace(0.3, 3, 8)],
        "wavelets": [partial(_wavelets, sigma=s * sigma) for s in (0.8, 1, 1.4, 2)],
    }


def mean_psnr(denoiser: Denoiser, pairs: list[Pair]) -> float:
    with ThreadPoolExecutor() as pool:
        return float(np.mean(list(pool.map(lambda pair: psnr(denoiser(pair[0]), pair[1]), pairs))))


def best_of(settings: dict[str, list[Denoiser]], pairs: list[Pair]) -> tuple[str, Denoiser]:
    """Chosen with the clean pictures in hand, which favours the baseline."""
    named = [(name, each) for name, group in settings.items() for each in group]
    return max(named, key=lambda pair: mean_psnr(pair[1], pairs))


def best_score(pairs: list[Pair], finish: Denoiser = lambda image: image) -> tuple[str, float]:
    """Of scikit-image's best, which is chosen on the middle of every fourth picture."""

    def middle(image: np.ndarray) -> np.ndarray:
        return image[tuple(np.s_[max(n // 2 - 64, 0) : n // 2 + 64] for n in image.shape[:2])]

    sigma = np.mean([np.std(noisy - clean.astype(float)) for noisy, clean in pairs])
    crops = [(middle(noisy), middle(clean)) for noisy, clean in pairs[::4]]
    name, denoiser = best_of(scikit_image(float(sigma)), crops)
    return name, mean_psnr(lambda image: finish(denoiser(image)), pairs)
