"""Correlated noises with a root mean square of 1, and photographs with their cameras' own."""

import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.ndimage
from PIL import Image
from skimage.transform import iradon

import shearnb

Shape = tuple[int, ...]
Draw = Callable[[Shape, np.random.Generator], np.ndarray]


def blurred(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return scipy.ndimage.gaussian_filter(rng.standard_normal(shape), 0.7)


def enlarged(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    small = rng.standard_normal([side // 2 + 1 for side in shape])
    return scipy.ndimage.zoom(small, 2, order=3)[tuple(map(slice, shape))]


def smeared(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return scipy.ndimage.gaussian_filter1d(rng.standard_normal(shape), 2)


def offset_rows(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal(shape) + 2 * rng.standard_normal((*shape[:-1], 1))


def back_projected(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """Each slice alone, as in CT."""
    if len(shape) == 3:
        return np.array([back_projected(shape[1:], rng) for _ in range(shape[0])])
    sinogram = rng.standard_normal((int(np.hypot(max(shape), max(shape))) + 2, 180))
    image = iradon(sinogram, output_size=max(shape), filter_name="hann", circle=False)
    return image[tuple(map(slice, shape))]


def slanted_stripes(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    angle, (y, x) = np.radians(35), np.indices(shape)[-2:]
    across, reach = y * np.cos(angle) + x * np.sin(angle), sum(shape)
    stripes = np.interp(across, np.arange(-reach, reach), rng.standard_normal(2 * reach))
    return rng.standard_normal(shape) + 2 * stripes


def zero_filled(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """As in MRI that measures the middle half of the frequencies along each axis."""
    frequencies = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
    measured = np.abs(frequencies).max(axis=0) < 0.25
    return np.fft.ifftn(np.fft.fftn(rng.standard_normal(shape)) * measured).real


def compressed(shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """White noise of σ = 20 after a quality of 30."""
    file = io.BytesIO()
    Image.fromarray(rng.normal(128, 20, shape).clip(0, 255).astype(np.uint8)).save(
        file, "JPEG", quality=30
    )
    values = np.array(Image.open(file), float)
    return values - values.mean()


KINDS: dict[str, Draw] = {
    "blurred by 0.7 pixels": blurred,
    "enlarged twice": enlarged,
    "blurred along the rows": smeared,
    "white, and an offset for each row": offset_rows,
    "back-projected": back_projected,
    "zero-filled": zero_filled,
    "saved as JPEG": compressed,
    "white, and stripes at 35°": slanted_stripes,
}


# The constants of the remover were tuned on these.
TUNED = {name: draw for name, draw in KINDS.items() if draw not in (compressed, slanted_stripes)}


def unit(draw: Draw, shape: Shape, rng: np.random.Generator) -> np.ndarray:
    noise = draw(shape, rng)
    return noise / np.sqrt(np.mean(noise**2))


def camera_pairs(folder: Path) -> list[tuple[np.ndarray, np.ndarray]]:
    """Single shots, NAME_real.*, each with the mean of many, NAME_mean.*."""
    shots = sorted(folder.glob("*_real.*"))
    if not shots:
        raise SystemExit(f"{folder} must hold pairs of pictures, NAME_real.* and NAME_mean.*.")
    means = (shot.with_name(shot.name.replace("_real.", "_mean.")) for shot in shots)
    return [
        (shearnb.read_image(shot), shearnb.read_image(mean))
        for shot, mean in zip(shots, means, strict=True)
    ]


def instrument_pairs(folder: Path, kind: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """The arrays `noisy` and `mean` of each file KIND_*.npz."""
    files = [np.load(path) for path in sorted(folder.glob(f"{kind}_*.npz"))]
    if not files:
        raise SystemExit(f"{folder} must hold files {kind}_*.npz, with `noisy` and `mean`.")
    return [(file["noisy"].astype(np.float32), file["mean"].astype(np.float32)) for file in files]
