"""Record models of noise, and what they do, with the release that is on the path.

The folder released_models/ was written by running this file on the commit 3cb5e75.
"""

import pickle
from pathlib import Path

import numpy as np
import scipy.ndimage
from pictures_for_restoring import balls, noisy, picture

import shearnb

FOLDER = Path(__file__).with_name("released_models")


def images():
    """Noisy and clean. The noise is correlated, also between colours, and grows with the light."""
    cleans = {
        "grey": picture("camera")[:96, :128],
        "colour": picture("astronaut"),
        "volume": balls((24, 32, 32)),
    }
    for name, clean in cleans.items():
        noise = scipy.ndimage.gaussian_filter(noisy(0 * clean, 1), 0.7)
        yield name, (clean + noise * (10 + clean / 3), clean)


def sample(result):
    return result.ravel()[::23].astype(np.float32)


if __name__ == "__main__":
    for name, (image, clean) in images():
        model = shearnb.fit_noise(image, clean=None if name == "grey" else clean)
        (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(model))
        np.save(FOLDER / f"{name}.npy", sample(shearnb.denoise(image, noise=model)))
        print(model)
