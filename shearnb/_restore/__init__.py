"""Restoring images and volumes: denoising, the estimates of the noise, and inpainting."""

from .denoising import denoise
from .estimating import estimate_noise, fit_noise
from .inpainting import inpaint, inpaint_and_tell
from .inputs import Progress
from .noise.model import NoiseModel, NoiseWarning

__all__ = [
    "NoiseModel",
    "NoiseWarning",
    "Progress",
    "denoise",
    "estimate_noise",
    "fit_noise",
    "inpaint",
    "inpaint_and_tell",
]
