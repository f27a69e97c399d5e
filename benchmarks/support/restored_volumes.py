"""What 3D bands gain on a brain MRI, and what cutting data into blocks loses, as tables."""

import itertools
from collections.abc import Iterable

import numpy as np
import skimage.data

import shearnb
from shearnb._restore.shrinking.blocks import RIM
from shearnb.measures._pages import table_lines
from support.noises import back_projected, unit
from support.restored_pictures import psnr

SIGMA = 10
OVERLAPS = {3: (0, 16), 2: (0, 16)}


def brain() -> np.ndarray:
    """The MNI152 T1 template at 1 mm, from 0 to 255, in the smallest box that holds the brain."""
    from nilearn.datasets import load_mni152_template  # only these sections need nilearn

    volume = load_mni152_template(resolution=1).get_fdata()
    box = tuple(slice(indices.min(), indices.max() + 1) for indices in np.nonzero(volume))
    return 255 * volume[box] / volume.max()


def gain(workers: int | None) -> Iterable[str]:
    clean, rng = brain()[20:-20], np.random.default_rng(SIGMA)
    volumes = {
        "white": rng.normal(clean, SIGMA),
        "Rician": np.hypot(rng.normal(clean, SIGMA), rng.normal(0, SIGMA, clean.shape)),
        "back-projected in each slice": clean + SIGMA * unit(back_projected, clean.shape, rng),
    }
    rows = []
    for name, noisy in volumes.items():
        results = [
            np.stack([shearnb.denoise(each, SIGMA, workers=workers) for each in noisy]),
            shearnb.denoise(noisy, SIGMA, workers=workers),
            shearnb.denoise(noisy, noise="auto", workers=workers),
        ]
        scores = (psnr(each[clean > 0], clean[clean > 0]) for each in (noisy, *results))
        rows.append([name, *(f"{score:.2f}" for score in scores)])
    header = [f"σ = {SIGMA}", "noisy", "σ given, slice by slice", "σ given", '`"auto"`']
    return table_lines(header, rows)


def in_halves(noisy: np.ndarray, sigma: float, overlap: int, workers: int | None) -> np.ndarray:
    """Cut through the middle of each axis of a square or cube, and denoise the parts alone."""
    result, half = np.empty_like(noisy), len(noisy) // 2
    ends = [(np.s_[: half + overlap], np.s_[:half]), (np.s_[-half - overlap :], np.s_[-half:])]
    for corner in itertools.product(ends, repeat=noisy.ndim):
        outer, inner = zip(*corner, strict=True)
        result[inner] = shearnb.denoise(noisy[outer], sigma, workers=workers)[inner]
    return result


def seams(workers: int | None, sigma: float = 25) -> Iterable[str]:
    """Both arrays are small enough for `denoise` to take them in one block."""
    cube = brain()
    cube = cube[tuple(slice(side // 2 - 48, side // 2 + 48) for side in cube.shape)]
    rows = []
    for name, clean in {"96³ of the MRI": cube, "`camera`": 1.0 * skimage.data.camera()}.items():
        noisy = np.random.default_rng(0).normal(clean, sigma)
        whole = shearnb.denoise(noisy, sigma, workers=workers)
        at_cuts = (abs(np.indices(clean.shape) - (len(clean) - 1) / 2) < 1).any(axis=0)
        for overlap in sorted({*OVERLAPS[clean.ndim], RIM[clean.ndim]}):
            joined = in_halves(noisy, sigma, overlap, workers)
            change = abs(joined - whole)[at_cuts] / sigma
            loss = psnr(whole[at_cuts], clean[at_cuts]) - psnr(joined[at_cuts], clean[at_cuts])
            rms = np.sqrt(np.mean(change**2))
            label = f"{overlap}, as within `denoise`" if overlap == RIM[clean.ndim] else overlap
            rows.append([name, str(label), f"{rms:.3f}", f"{change.max():.2f}", f"{loss:z.2f}"])
    header = ["data", "overlap", "change / σ, root mean square", "largest", "PSNR lost, dB"]
    return table_lines(header, rows)
