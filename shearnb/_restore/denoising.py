"""Removing white Gaussian noise from grey and colour images."""

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.memory import require_memory
from .._runtime.public import public
from .._runtime.types import Array
from .noise_level import estimate_sigma
from .passes import find_noise

# Noise, as a fraction of the largest pixel, beyond which single precision would overflow.
_FAINTEST, _STRONGEST = 1e-13, 1e6
_WORKING_PLANES = 5


@public
def denoise(image: ArrayLike, sigma: float | None = None) -> Array:
    """Remove white Gaussian noise by shrinking the shearlet coefficients of overlapping blocks.

    Parameters
    ----------
    image : array, shape (height, width) or (height, width, channels)
        The channels are grey, grey and alpha, RGB, or RGB and alpha. Alpha is left as it is.
    sigma : float, optional
        The noise's standard deviation in each channel, in the units of the pixels. By default it
        is estimated from the image.

    Returns
    -------
    array, shaped like the image
        In the same units, neither rounded nor clipped. It is float32 for a float32 or float16
        image, and float64 for any other.
    """
    return denoise_with_sigma(image, sigma)[0]


def denoise_with_sigma(image: ArrayLike, sigma: float | None) -> tuple[Array, float]:
    """The result of `denoise`, and the σ that it used (for colour, the root mean square)."""
    sigma = None if sigma is None else checks.positive(sigma, "sigma", or_zero=True)
    image = _checked_image(image)
    result = np.array(image, checks.working_type(image.dtype), order="C")
    checks.require_finite(result, "image")
    colours = np.atleast_3d(result)
    colours = colours[..., : 3 if colours.shape[-1] >= 3 else 1]
    if colours.shape[-1] == 3 and (colours[..., 1:] == colours[..., :1]).all():
        # Grey saved as RGB holds one noise three times, and not three independent ones.
        colours[...], sigma = denoise_with_sigma(colours[..., :1], sigma)
        return result, sigma
    peak = max(float(colours.max()), -float(colours.min()))
    if peak == 0:
        return result, sigma or 0.0

    # Brightness and two colour differences. The basis is orthonormal, so the noise stays white,
    # and what is taken from the pixels along one vector does not show along the others.
    basis = scipy.fft.dct(np.eye(colours.shape[-1], dtype=result.dtype), norm="ortho", axis=0)
    levels = []
    for vector in basis:
        plane = np.asarray(sum(colours[..., i] / peak * weight for i, weight in enumerate(vector)))
        level = estimate_sigma(plane) if sigma is None else min(sigma / peak, _STRONGEST)
        levels.append(level)
        if level > _FAINTEST:
            plane /= level
            np.multiply(find_noise(plane), level, out=plane)
            for i, weight in enumerate(vector):
                colours[..., i] -= plane * weight * peak
    return result, peak * float(np.sqrt(np.mean(np.square(levels))))


def _checked_image(image: ArrayLike) -> Array:
    array = checks.as_numbers(image, "image")
    if array.dtype.kind == "c":
        raise TypeError("image must be real; denoise image.real and image.imag one by one")
    if array.ndim not in (2, 3) or array.size == 0 or np.atleast_3d(array).shape[-1] > 4:
        hint = ". Move colour channels to the last axis, and denoise a stack one image at a time"
        raise ValueError(
            "image must have the shape (height, width) or (height, width, 1 to 4 channels), with "
            f"at least one pixel; got {array.shape}{hint if array.ndim > 2 and array.size else ''}"
        )
    values = array.size + _WORKING_PLANES * array.shape[0] * array.shape[1]
    nbytes = values * checks.working_type(array.dtype).itemsize
    require_memory(nbytes, f"denoising an image of shape {array.shape}")
    return array
