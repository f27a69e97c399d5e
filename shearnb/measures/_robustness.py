"""[D8] robustness and n-term approximation: images recovered from damaged coefficients."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.types import Array
from .._transform import ShearletTransform, quantize, threshold
from ._atoms import Probed, probed
from ._images import cartoon_image, gaussian_image
from ._protocol import (
    PAPER_RTOL,
    Scores,
    checked_method,
    norm,
    not_applicable,
    relative_error,
    side,
)
from ._shearlets import NEEDS_GRID, Shearlets, Transform
from ._toolbox import Toolbox

_TIE = 1 + 1e-9  # symmetric images have equal coefficients, which round-off must not rank
_System = Probed | Shearlets | Toolbox

LEVELS = {
    "M_thres1": (2, 4, 6, 8, 10),
    "M_thres2": (0.001, 0.011, 0.021, 0.031, 0.041),
    "M_quant": (8, 7.5, 7, 6.5, 6),
}


def robustness(transform: Transform, *, method: str = "text") -> Scores:
    """[D8] The relative error of a Gaussian, recovered from damaged coefficients.

    With m the largest modulus, M_thres1,p keeps the largest 2⁻ᵖ of the coefficients, M_thres2,p
    drops those below m (1 − 2⁻ᵖ), and M_quant,q rounds to multiples of m / 2^q. The low-pass is
    left alone and uncounted. The text stops conjugate gradients at a residual of 1e-6. The authors
    took phased tiles in their own scaling, and the error of the complex image that these give.

    The comparable method damages the low-pass too, and takes atoms of unit norm. Its M_thres1,p
    keeps N² / 2ᵖ real numbers as `approximation` does, so that redundancy earns nothing. Its m is
    the image's norm, so that every transform meets the same thresholds and steps.
    """
    method, frame = checked_method(method), probed(transform)
    ours = transform if isinstance(transform, ShearletTransform) else None
    if method == "authors" and ours is None:
        names = (f"{name},{p}" for name, levels in LEVELS.items() for p in levels)
        return not_applicable(names, NEEDS_GRID)
    image = gaussian_image(side(frame.shape), centre=-1 if method == "authors" else 0)
    if method == "comparable":
        trial = _Trial(frame, image, frame.gains)
        budgets = [image.size >> int(p) for p in LEVELS["M_thres1"]]
        by_count = _best_terms(frame, image, budgets)
    else:
        system: _System = frame
        if ours is not None:
            system = Shearlets(ours, PAPER_RTOL) if method == "text" else Toolbox(ours, phased=True)
        trial = _Trial(system, image, [float(band.scale is not None) for band in system.bands])
        by_count = [trial.keeping(len(trial.ranked) >> int(p)) for p in LEVELS["M_thres1"]]
    m = norm(image) if method == "comparable" else float(trial.ranked[0])

    def rounded(c: Array, step: float) -> Array:
        # Each part of a complex atom of unit norm has the norm 1/√2.
        return quantize(c, step / math.sqrt(_reals(c)) if method == "comparable" else step)

    errors = {
        "M_thres1": by_count,
        "M_thres2": [
            trial.error(partial(_thresholded, value=m * (1 - 2**-p))) for p in LEVELS["M_thres2"]
        ],
        "M_quant": [trial.error(partial(rounded, step=m / 2**q)) for q in LEVELS["M_quant"]],
    }
    return {
        f"{name},{p}": error
        for name, levels in LEVELS.items()
        for p, error in zip(levels, errors[name], strict=True)
    }


def approximation(
    transform: Transform, terms: Sequence[int], *, image: ArrayLike | None = None
) -> Scores:
    """The relative error of an image, by default `cartoon_image`, from its n largest terms.

    A term is one real number, so a complex coefficient is two; the low-pass counts like any band.
    Coefficients are ranked both as they come and for atoms of unit norm, and the better is taken.
    """
    frame, terms = probed(transform), [checks.integer(n, "each n", minimum=0) for n in terms]
    values = cartoon_image(side(frame.shape)) if image is None else checks.clean(image, "image")
    if values.shape != tuple(frame.shape) or np.iscomplexobj(values) or not values.any():
        raise ValueError(f"image must be real, not all zero, and of the shape {frame.shape}")
    errors = _best_terms(frame, values.astype(float), terms)
    return {f"error,{n}": error for n, error in zip(terms, errors, strict=True)}


def redundancy(transform: Transform) -> Scores:
    """The real numbers that a real image's coefficients take, for each pixel."""
    frame = probed(transform)
    count = sum(c.size * _reals(c) for c in frame.forward(np.zeros(frame.shape)))
    return {"redundancy": count / math.prod(frame.shape)}


class _Trial:
    """One image's coefficients, each band times its gain. A gain of zero spares the band."""

    def __init__(self, frame: _System, image: Array, gains: Sequence[float]) -> None:
        self.frame, self.image, self.gains = frame, image, gains
        self.arrays = [c * (g or 1) for c, g in zip(frame.forward(image), gains, strict=True)]
        exposed = [c for c, gain in zip(self.arrays, gains, strict=True) if gain]
        moduli = np.concatenate([np.repeat(np.abs(c), _reals(c)) for c in exposed])
        moduli.sort()
        self.ranked = moduli[::-1]  # one entry for each real number

    def error(self, damage: Callable[[Array], Array]) -> float:
        damaged = [damage(c) / g if g else c for c, g in zip(self.arrays, self.gains, strict=True)]
        return relative_error(self.frame.inverse(damaged), self.image)

    def keeping(self, count: int) -> float:
        """The error with at most `count` real numbers; coefficients that tie at the cut all go."""
        cut = self.ranked[count] * _TIE if count < len(self.ranked) else 0
        return self.error(lambda c: c * (np.abs(c) > cut))


def _best_terms(frame: Probed, image: Array, counts: Sequence[int]) -> list[float]:
    trials = [_Trial(frame, image, gains) for gains in (frame.gains, [1.0] * len(frame.bands))]
    return [min(trial.keeping(count) for trial in trials) for count in counts]


def _thresholded(values: Array, value: float) -> Array:
    return threshold(values, value)


def _reals(values: Array) -> int:
    return 2 if np.iscomplexobj(values) else 1
