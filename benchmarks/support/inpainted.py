"""How well missing pixels are filled in, as Markdown tables."""

from collections.abc import Iterable

import numpy as np
import skimage.restoration

import shearnb
from shearnb.measures._pages import table_lines
from support.damage import MASKS
from support.restored_pictures import lead, means, psnr


def inpainting(pictures: list[np.ndarray], workers: int | None) -> Iterable[str]:
    rows = []
    for name, draw in MASKS.items():
        rng, found = np.random.default_rng(1), []
        for clean in pictures:
            mask = draw(clean.shape, rng)
            damaged = np.where(mask, 0, clean)
            ours = shearnb.inpaint(damaged, mask, workers=workers)
            theirs = skimage.restoration.inpaint_biharmonic(damaged, mask)
            found.append([psnr(ours, clean), psnr(theirs, clean)])
        scores = np.array(found)
        rows.append([name, *means(scores), *lead(scores[:, 0] - scores[:, 1])])
    return table_lines(["damage", "`inpaint`", "biharmonic", "lead", "ahead on"], rows)
