"""Restoring images and volumes: denoising, the estimates of the noise, and inpainting."""

from .denoising import Findings, denoise, denoise_and_tell, without_hot_pixels
from .estimating import NOT_WHITE, estimate_noise, fit_noise, fit_noise_to
from .inpainting import inpaint, inpaint_and_tell
from .inputs import checked_image
from .noise.model import NoiseModel, NoiseWarning, curves_of, parts_of, spectrum_of, summary
from .noise.patches import TooFewPixelsError
from .noise.photons import Noise

__all__ = [
    "NOT_WHITE",
    "Findings",
    "Noise",
    "NoiseModel",
    "NoiseWarning",
    "TooFewPixelsError",
    "checked_image",
    "curves_of",
    "denoise",
    "denoise_and_tell",
    "estimate_noise",
    "fit_noise",
    "fit_noise_to",
    "inpaint",
    "inpaint_and_tell",
    "parts_of",
    "spectrum_of",
    "summary",
    "without_hot_pixels",
]
