"""The constants of inpainting. The floats come from benchmarks/tuning.py."""

from typing import NamedTuple


class Inpainting(NamedTuple):
    """Denoise for a falling σ, and put the known pixels back before each step."""

    steps: int
    first_sigma: float  # in standard deviations of the plane
    last_sigma: float
    overshoot: float  # how far the known pixels move back, in units of their error
    momentum: float
    tolerance: float  # these two replace those of the denoiser's search
    own_weight: float


INPAINTING = Inpainting(16, 0.91, 0.085, 1.5, 0.39, 1.1, 0.12)
