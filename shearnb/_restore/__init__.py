"""Restoring images and volumes: denoising, the estimate of the noise, and inpainting."""

from .denoising import denoise, denoise_and_tell
from .estimating import estimate_noise
from .inpainting import inpaint, inpaint_and_tell
from .noise.photons import Noise

__all__ = ["Noise", "denoise", "denoise_and_tell", "estimate_noise", "inpaint", "inpaint_and_tell"]
