"""[D8] robustness and n-term approximation: images recovered from damaged coefficients."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._runtime import checks
from .._runtime.types import Array
from .._transform import ShearletTransform, quantize
from ._atoms import Probed, probed
from ._images import cartoon_image, gaussian_image
from ._protocol import PAPER_RTOL, Scores, checked_method, norm, not_applicable, relative_error
from ._shearlets import NEEDS_GRID, Shearlets, Transform
from ._toolbox import Toolbox

_TIE = 1 + 1e-9  # moduli within this ratio count as equal, or round-off would rank a symmetric set
_HIGHEST_LEVEL = 64  # 2⁻⁶⁴ is already below round-off
_PAPER_LEVELS = {
    "M_thres1": (2, 4, 6, 8, 10),
    "M_thres2": (0.001, 0.011, 0.021, 0.031, 0.041),
    "M_quant": (8, 7.5, 7, 6.5, 6),
}


def robustness(
    transform: Transform,
    *,
    method: str = "text",
    levels: Mapping[str, Iterable[float]] | None = None,
) -> Scores:
    """[D8] The relative error of a Gaussian, recovered from damaged coefficients.

    With m the largest modulus, M_thres1,p keeps the largest 2⁻ᵖ of the coefficients, M_thres2,p
    drops those below m (1 − 2⁻ᵖ), and M_quant,q rounds to multiples of m / 2^q. The low-pass is
    left alone and uncounted. `levels` replaces the paper's fifteen cases by those that it lists,
    as in ``{"M_quant": [5, 4.5]}``.

    The text stops conjugate gradients at a residual of 1e-6. The authors' protocol takes the
    phased window in the toolbox's scaling, and the error of the complex image that this gives.

    The comparable method damages the low-pass too, and takes atoms of unit norm. Its M_thres1,p
    keeps N² / 2ᵖ real numbers as `approximation` does, so that redundancy earns nothing. Its m is
    the image's norm, so that every transform meets the same thresholds and steps.
    """
    method, frame = checked_method(method), probed(transform)
    cases = _cases(_PAPER_LEVELS if levels is None else levels)
    if method == "authors" and not isinstance(transform, ShearletTransform):
        return not_applicable(cases, NEEDS_GRID)
    if method == "text" and not frame.scales:
        return not_applicable(cases, "the transform has no band with a scale")
    image = gaussian_image(frame.side, as_published=method == "authors")
    if method == "comparable":
        recoveries, m = _in_both_scalings(frame, image), norm(image)
    else:
        system: Probed | Shearlets | Toolbox = frame
        if isinstance(transform, ShearletTransform):
            text = method == "text"
            system = Shearlets(transform, PAPER_RTOL) if text else Toolbox(transform, phased=True)
        gains = [0.0 if band.scale is None else 1.0 for band in system.bands]  # spares the low-pass
        recoveries = [_Recovery(system, image, gains)]
        m = float(recoveries[0].ranked[0])
    recovery = recoveries[0]

    def error(name: str, share: float) -> float:
        if name == "M_quant":
            return recovery.quantised(m * share, unit_atoms=method == "comparable")
        if name == "M_thres2":
            return recovery.thresholded(m * (1 - share))
        if method != "authors":
            count = image.size if method == "comparable" else len(recovery.ranked)
            return min(each.keeping(int(count * share)) for each in recoveries)
        # The toolbox keeps all that tie at the cut. Its exact rank is inferred from the logs.
        moduli = recovery.ranked[::2]  # one for each complex coefficient
        cut = min(math.ceil(len(moduli) * share), len(moduli) - 1)
        return recovery.thresholded(moduli[cut] / _TIE)

    return {key: error(name, 2**-level) for key, (name, level) in cases.items()}


def approximation(
    transform: Transform, terms: Sequence[int], *, image: ArrayLike | None = None
) -> Scores:
    """The relative error of an image, by default `cartoon_image`, from its n largest terms.

    A term is one real number, so a complex coefficient is two; the low-pass counts like any band.
    Coefficients are ranked both as they come and for atoms of unit norm, and the better is taken.
    """
    frame, terms = probed(transform), [checks.integer(n, "each n", minimum=0) for n in terms]
    values = cartoon_image(frame.side) if image is None else checks.clean(image, "image")
    if values.shape != tuple(frame.shape) or np.iscomplexobj(values) or not values.any():
        raise ValueError(f"image must be real, not all zero, and of the shape {frame.shape}")
    recoveries = _in_both_scalings(frame, values.astype(float))
    return {f"error,{n}": min(each.keeping(n) for each in recoveries) for n in terms}


def redundancy(transform: Transform) -> Scores:
    """The real numbers that a real image's coefficients take, for each pixel."""
    frame = probed(transform)
    count = sum(c.size * _reals(c) for c in frame.forward(np.zeros(frame.shape)))
    return {"redundancy": count / math.prod(frame.shape)}


class _Recovery:
    """The errors of one image, recovered from its coefficients after each kind of damage.

    Each band is multiplied by its gain before the damage. A gain of zero spares the band.
    """

    def __init__(
        self, system: Probed | Shearlets | Toolbox, image: Array, gains: Sequence[float]
    ) -> None:
        self.system, self.image, self.gains = system, image, gains
        pairs = zip(system.forward(image), gains, strict=True)
        self.arrays = [c if gain in (0, 1) else c * gain for c, gain in pairs]
        moduli = [np.abs(c).ravel() for c in self.arrays]
        self.peaks = [values.max(initial=0) for values in moduli]
        copies = [_reals(c) if gain else 0 for c, gain in zip(self.arrays, gains, strict=True)]
        ascending = np.concatenate([moduli[i] for i, n in enumerate(copies) for _ in range(n)])
        ascending.sort()
        self.ranked = ascending[::-1]  # a modulus for each real number, so two for a complex one

    def thresholded(self, value: float) -> float:
        return self._error(lambda c: c * (np.abs(c) >= value), zero_below=value)

    def keeping(self, count: int) -> float:
        """The error with at most `count` real numbers. Coefficients that tie at the cut all go."""
        return self.thresholded(self.ranked[count] * _TIE if count < len(self.ranked) else 0)

    def quantised(self, step: float, *, unit_atoms: bool) -> float:
        def rounded(c: Array) -> Array:
            # Each part of a complex atom of unit norm has the norm 1/√2.
            return quantize(c, step / math.sqrt(_reals(c)) if unit_atoms else step)

        return self._error(rounded, zero_below=step / math.sqrt(2) / 2)  # half the smaller step

    def _error(self, damage: Callable[[Array], Array], zero_below: float) -> float:
        """`damage` turns every modulus under `zero_below` into zero, so most bands can skip it."""
        arrays = list(self.arrays)
        for i, (c, gain, peak) in enumerate(zip(self.arrays, self.gains, self.peaks, strict=True)):
            if gain:
                arrays[i] = np.zeros(c.shape, c.dtype) if peak < zero_below else damage(c) / gain
        return relative_error(self.system.inverse(arrays), self.image)


def _in_both_scalings(frame: Probed, image: Array) -> list[_Recovery]:
    """For atoms of unit norm, and for the coefficients as they come."""
    return [_Recovery(frame, image, gains) for gains in (frame.gains, [1.0] * len(frame.bands))]


def _cases(levels: Mapping[str, Iterable[float]]) -> dict[str, tuple[str, float]]:
    """Each measure and level, under its key in the result."""
    if not isinstance(levels, Mapping) or not all(map(np.iterable, levels.values())):
        raise TypeError(f'levels must be a dict of lists, as {{"M_quant": [5]}}; got {levels!r}')
    cases = {}
    for name, values in levels.items():
        checks.choice(name, "each key of levels", tuple(_PAPER_LEVELS))
        for value in values:
            level = checks.positive(value, f"each level of {name}", or_zero=True)
            if level > _HIGHEST_LEVEL:
                raise ValueError(f"a level must be at most {_HIGHEST_LEVEL}, got {value}")
            cases[f"{name},{level:.12g}"] = name, level
    return cases


def _reals(values: Array) -> int:
    return 2 if np.iscomplexobj(values) else 1
