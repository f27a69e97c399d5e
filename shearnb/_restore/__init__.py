"""Restoring images and volumes: denoising, the estimates of the noise, and inpainting."""
