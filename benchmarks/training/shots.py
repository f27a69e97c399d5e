"""The kinds of noisy images that the estimator is trained on, and how many there are of each."""

from pathlib import Path

import numpy as np
import scipy.ndimage

import shearnb
from support.noises import camera_pairs, instrument_pairs

from . import noises, scenes
from .noises import Shot
from .scenes import Rng, Shape, crop, log_uniform

COUNTS = {
    "camera": 1_500,
    "instrument": 1_250,
    "colour": 1_250,
    "volume": 2_500,
    "grey": 10_000,
    "quiet": 4_000,
    "scan": 2_000,
    "tiny": 750,
    "textured": 9_000,
}
_SHAPES = [(32, 48), (64, 64), (96, 96), (128, 128), *[(176, 176)] * 5, (256, 256)]
_LARGE_SHAPES = [(128, 128), *[(176, 176)] * 5, *[(256, 256)] * 3]
_VOLUMES = [(4, 64, 64), (16, 24, 24), (16, 64, 64), (32, 32, 32), (40, 40, 40), (32, 48, 48)]
_REAL_SHAPES = [(96, 96), (176, 176), (256, 256), (256, 256), (256, 256), (384, 384)]


def one_of(items: list, rng: Rng):
    return items[rng.integers(len(items))]


def in_grey(picture: np.ndarray) -> np.ndarray:
    return picture if picture.ndim == 2 else picture @ np.float32([0.3, 0.59, 0.11])


class Shots:
    """Each kind is a method. Only the folders for tuning are read."""

    def __init__(self, data: Path) -> None:
        rng = np.random.default_rng(0)
        self.cameras = camera_pairs(data / "camera-noise" / "tuning")
        self.instruments = [
            instrument_pairs(data / "instruments" / "tuning", kind)
            for kind in ("widefield", "retina")
        ]
        berkeley = [shearnb.read_image(p) for p in sorted((data / "bsd-tuning").glob("*.png"))]
        self.crops = berkeley
        self.berkeley = [*berkeley * 3, *(scenes.resized(each, 0.7) for each in berkeley)]
        self.berkeley += [scenes.resized(each, 1.4) for each in berkeley]
        # Shrinking a mean of many shots sharpens it, and takes away the noise that it has left.
        self.photographs = [scenes.resized(m, f) for _, m in self.cameras for f in (0.35, 0.55)]
        self.specimens = [scenes.resized(m, 0.6) for each in self.instruments for _, m in each]
        self.leaves = [scenes.dead_leaves(rng) for _ in range(150)]
        self.pages = [scenes.lettering(rng) for _ in range(30)]

    def picture(self, rng: Rng) -> np.ndarray:
        pools = [self.berkeley, self.photographs, self.specimens, self.leaves, self.pages]
        return in_grey(one_of(pools[rng.choice(5, p=[0.52, 0.12, 0.06, 0.25, 0.05])], rng))

    def scene(self, shape: Shape, rng: Rng) -> np.ndarray:
        kind = rng.random()
        if kind < 0.06:
            return scenes.smooth(shape, rng)
        if kind < (0.16 if len(shape) == 2 else 0.55):
            scene = scenes.texture(shape, rng)
        elif len(shape) == 3:
            scene = scenes.warped_stack(self.picture(rng), shape, rng)
        else:
            scene = crop(self.picture(rng), shape, rng)
            if rng.random() < 0.25:  # a large picture holds several kinds of things
                other = crop(self.picture(rng), shape, rng)
                scene = np.where(scenes.field(shape, rng, 300, 4) > 0, scene, other)
        if rng.random() < (0.08 if len(shape) == 2 else 0.4):
            scene = scenes.in_air(scene, rng)
        return 255 * (scene.clip(0) / 255) ** log_uniform(rng, 0.7, 1.5)

    def grey(self, rng: Rng, shapes: list[Shape] = _SHAPES) -> Shot:
        shape = one_of(shapes, rng)
        if rng.random() < 0.09:
            shot = noises.sky_shot(scenes.stars(shape, rng), rng)
        else:
            shot = noises.grey_shot(self.scene(shape, rng), rng)
        is_negative = rng.random() < 0.1
        return shot._replace(noisy=-shot.noisy, clean=-shot.clean) if is_negative else shot

    def quiet(self, rng: Rng, shapes: list[Shape] = _SHAPES[1:]) -> Shot:
        """Faint white noise under fine texture or a huge range, where a mistake costs the most."""
        shape, kind = one_of(shapes, rng), rng.random()
        if kind < 0.3:
            blurred = scipy.ndimage.gaussian_filter(self.scene(shape, rng), rng.uniform(0, 3))
            clean = np.exp(blurred.clip(max=300) / 255 * rng.uniform(0.5, 14))
            sigma = clean.std() * log_uniform(rng, 3e-6, 3e-2)
        else:
            picture = one_of(one_of([self.berkeley, self.leaves], rng), rng)
            step = rng.choice([1, 2, 3], p=[0.5, 0.35, 0.15])  # aliasing makes texture finer
            clean = crop(in_grey(picture)[::step, ::step], shape, rng)
            if kind < 0.6:  # sharpened
                clean += rng.uniform(0, 1.5) * (clean - scipy.ndimage.gaussian_filter(clean, 1))
            sigma = log_uniform(rng, 0.5, 8)
        return Shot(rng.normal(clean, sigma), clean, is_white=True, is_uniform=True)

    def textured(self, rng: Rng) -> Shot:
        """A sharp picture with few flat parts or none, whose detail is easily taken for noise."""
        shape, is_white = one_of(_LARGE_SHAPES, rng), rng.random() < 0.35
        unit = rng.standard_normal(shape) if is_white else noises.correlated(shape, rng)
        clean = self._sharp(shape, rng)
        shot = Shot(clean + log_uniform(rng, 4, 35) * unit, clean, is_white, is_uniform=True)
        return noises.in_8_bits(shot) if rng.random() < (0.4 if is_white else 0.1) else shot

    def _sharp(self, shape: Shape, rng: Rng) -> np.ndarray:
        """Parts of two pictures. Turning, shrinking and sharpening make many out of few."""
        first, second = (scenes.turned(one_of(self.crops, rng), shape, rng) for _ in range(2))
        if rng.random() < 0.3:
            scene = first + rng.uniform(0.1, 0.7) * (second - second.mean())
        else:
            scene = np.where(scenes.field(shape, rng, 300, 4) > 0, first, second)
        return scene + rng.uniform(0, 0.5) * (scene - scipy.ndimage.gaussian_filter(scene, 1))

    def tiny(self, rng: Rng) -> Shot:
        return self.quiet(rng, [(32, 32), (32, 48), (48, 48)])

    def scan(self, rng: Rng) -> Shot:
        """Faint correlated noise over fainter white noise, on a body of high contrast, as in CT."""
        shape = one_of(_SHAPES[2:], rng)
        body = scipy.ndimage.gaussian_filter(self.scene(shape, rng), rng.uniform(0.8, 2.5))
        tissues = np.tanh(log_uniform(rng, 5, 30) * scenes.field(shape, rng, 150, 4))
        clean = log_uniform(rng, 30, 1000) * tissues + log_uniform(rng, 0.03, 1.5) * body
        clean = scenes.in_air(clean - clean.min(), rng) if rng.random() < 0.6 else clean
        is_uniform, noise = rng.random() < 0.5, 3 * noises.correlated(shape, rng)
        noise *= 1 if is_uniform else noises.strength(clean, rng) ** 0.5
        return Shot(rng.normal(clean + noise, log_uniform(rng, 0.2, 1.2)), clean, False, is_uniform)

    def volume(self, rng: Rng) -> Shot:
        return self.grey(rng, _VOLUMES)

    def colour(self, rng: Rng) -> Shot:
        return noises.colour_shot(self._coloured(one_of(_SHAPES, rng), rng), rng)

    def _coloured(self, shape: Shape, rng: Rng) -> np.ndarray:
        picture = crop(one_of(one_of([self.photographs, self.leaves], rng), rng), shape, rng)
        if rng.random() < 0.6:  # the colours of one picture, on the detail of another
            detail = self._sharp(shape, rng)
            tint = (picture + 60) / (in_grey(picture)[..., None] + 60)
            return detail[..., None] * scipy.ndimage.gaussian_filter(tint, (2, 2, 0))
        return picture

    def camera(self, rng: Rng) -> Shot:
        shape = one_of(_REAL_SHAPES, rng)
        noisy, clean = self._real(one_of(self.cameras, rng), shape, rng)
        if rng.random() < 0.15:  # a camera's noise on a sharper picture
            other = self._coloured(shape, rng)
            noisy, clean = other + (noisy - clean) * log_uniform(rng, 1, 2), other
        return Shot(in_grey(noisy), in_grey(clean)) if rng.random() < 0.15 else Shot(noisy, clean)

    def instrument(self, rng: Rng) -> Shot:
        is_widefield = rng.random() < 0.5
        pair = one_of(self.instruments[0 if is_widefield else 1], rng)
        return Shot(*self._real(pair, one_of(_REAL_SHAPES, rng), rng), is_white=is_widefield)

    def _real(self, pair: tuple[np.ndarray, np.ndarray], shape: Shape, rng: Rng) -> np.ndarray:
        """A crop of a shot and of its mean. In half of them the noise is rescaled."""
        noisy, clean = np.moveaxis(crop(np.stack(pair, axis=-1), shape, rng), -1, 0)
        factor = 1 if rng.random() < 0.5 else log_uniform(rng, 0.6, 1.8)
        return clean + factor * (noisy - clean), clean
