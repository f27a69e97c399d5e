"""Restoring images and volumes: denoising, the estimates of the noise, and inpainting."""

from .denoising import denoise as denoise
from .estimating import estimate_noise as estimate_noise
from .estimating import fit_noise as fit_noise
from .inpainting import inpaint as inpaint
from .noise.model import NoiseModel as NoiseModel
from .noise.model import NoiseWarning as NoiseWarning
