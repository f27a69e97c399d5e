"""Restoring images: denoising and the estimate of the noise."""

from .denoising import denoise, denoise_with_sigma

__all__ = ["denoise", "denoise_with_sigma"]
