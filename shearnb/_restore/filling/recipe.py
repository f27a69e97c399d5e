"""The constants of inpainting. benchmarks/tuning.py searches for better floats."""

from typing import NamedTuple


class Inpainting(NamedTuple):
    """Denoise for a falling σ, and put the known pixels back before each step."""

    steps: int
    first_sigma: float  # in units of the roughness around all the damage
    last_sigma: float
    local_sigma: float  # a pixel joins in once σ is below so many times the roughness around it
    overshoot: float  # how far the known pixels move back, in units of their error
    momentum: float
    tolerance: float  # these two replace those of the denoiser's search
    own_weight: float


INPAINTING = Inpainting(16, 12.0, 0.7, 9.0, 1.5, 0.39, 1.1, 0.12)
