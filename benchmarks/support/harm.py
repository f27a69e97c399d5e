"""What is lost where there is little noise and much texture, as a Markdown table."""

from collections.abc import Iterable

import numpy as np
import skimage.data

import shearnb
from shearnb.measures._pages import table_lines
from support.restored_pictures import psnr, warnings_of_noise


def texture_crops() -> list[np.ndarray]:
    """Each picture whole, and cut into squares of 256 and of 128 pixels."""
    return [
        picture[top : top + side, left : left + side].astype(float)
        for picture in (skimage.data.gravel(), skimage.data.grass())
        for side in (512, 256, 128)
        for top in range(0, 512, side)
        for left in range(0, 512, side)
    ]


def texture(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    rows = []
    for name, cleans, sigma in [("BSD68", pictures, 2), ("`gravel`, `grass`", texture_crops(), 3)]:
        rng, gains, warned = np.random.default_rng(sigma), [], 0
        for clean in cleans:
            noisy = rng.normal(clean, sigma)
            with warnings_of_noise() as caught:
                results = [
                    shearnb.denoise(noisy, noise=kind, workers=workers)
                    for kind in ("gaussian", "auto")
                ]
            gains.append([psnr(result, clean) - psnr(noisy, clean) for result in results])
            warned += len(caught)
        cells = [
            f"{each.mean():.2f}; {each.min():.2f}; {np.sum(each < -3)}"
            for each in np.transpose(gains)
        ]
        rows.append([f"{name}, σ = {sigma}", *cells, f"{warned} of {len(cleans)}"])
    header = ["mean gain; worst; losses over 3 dB", "the default", '`"auto"`', "warnings"]
    return table_lines(header, rows)
