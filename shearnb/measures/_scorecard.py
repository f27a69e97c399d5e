"""[D3]–[D8], redundancy and approximation for several transforms, on a common footing."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from .._bands import ShearletBands
from .._runtime import checks
from .._transform import ShearletTransform
from ._adapters import Curvelets, PyShearLab, Wavelets
from ._atoms import Probed, probed
from ._card import Row, Scorecard
from ._frame import tightness
from ._images import random_images
from ._lines import geometric_exactness, shear_invariance
from ._localisation import localisation
from ._protocol import Scores, norm, not_applicable
from ._robustness import approximation, redundancy, robustness
from ._shearlets import Transform
from ._speed import Builder, best_time, speed

_REPEATS = 3
_ADJOINT_RTOL = 1e-3  # loose enough for single precision

_ROWS = (
    Row("[D3]", "M_tight1", "error of the adjoint"),
    Row("[D3]", "M_tight2", "error of the inverse"),
    Row("[D4]", "frequency", "atom's cycles per pixel", ranked=False),
    Row("[D4]", "M_decay1", "decay in space"),
    Row("[D4]", "M_decay2", "decay in frequency"),
    Row("[D4]", "M_supp", "spectrum near zero"),
    Row("[D4]", "M_smooth1", "smoothness in space", ranked=False),
    Row("[D4]", "M_smooth2", "smoothness in frequency", ranked=False),
    Row("[D4]", "pixels", "extent in space"),
    Row("[D4]", "bins", "extent in frequency"),
    Row("[D4]", "area", "joint extent"),
    Row("[D5]", "M_shear,middle", "shear error, middle scale"),
    Row("[D5]", "M_shear,finest", "shear error, finest scale"),
    Row("[D6]", "forward", "forward time in ms"),
    Row("[D6]", "inverse", "inverse time in ms"),
    Row("[D6]", "M_speed1", "exponent of the time", ranked=False),
    Row("[D6]", "M_speed3", "time in 2D FFTs"),
    Row("[D7]", "M_geo1", "growth along a line", ranked=False),
    Row("[D7]", "M_geo2", "growth off a line", ranked=False),
    Row("[D7]", "leakage", "leakage off a line"),
    Row("[D8]", "M_thres1,6", "Gaussian from N²/64 terms"),
    Row("[D8]", "M_thres2,0.021", "Gaussian, thresholded"),
    Row("[D8]", "M_quant,7", "Gaussian, quantised"),
    Row("size", "redundancy", "real numbers per pixel"),
)


def contenders() -> dict[str, Builder]:
    """The scorecard's usual columns, as a new dict. Ours run on one thread, as the others do."""
    ours = partial(ShearletTransform, workers=1)
    return {
        "shearnb": ours,
        "shearnb tight": partial(ours, tight=True),
        "shearnb dyadic": partial(ours, tight=True, dilation=2, oversampling=2),
        "shearnb bands": partial(ShearletBands, workers=1),
        "pyShearLab": PyShearLab,
        "curvelets": Curvelets,
        "PyWavelets": Wavelets,
    }


def scorecard(
    transforms: Mapping[str, Builder] | None = None, *, size: int = 256, timed: bool = True
) -> Scorecard:
    """Score transforms side by side, with each measure's comparable method.

    Parameters
    ----------
    transforms : dict, optional
        For each name, a class or function that makes the transform from a shape; by default
        `contenders()`. One that raises ImportError is skipped, and the card says so.
    size : even int, at least 16
        The side N of the images.
    timed : bool
        Include [D6], the only measure that depends on the machine.
    """
    size = checks.integer(size, "size", minimum=16, even=True)
    timed = checks.flag(timed, "timed")
    builders = _checked_builders(contenders() if transforms is None else transforms)
    built, skipped = {}, {}
    for name, build in builders.items():  # all of them first, so that a mistake shows at once
        try:
            built[name] = _checked_transform(name, build((size, size)), size)
        except ImportError as error:
            skipped[name] = " ".join(str(error).split())
    if not built:
        raise ImportError(f"no transform could be built: {'; '.join(skipped.values())}")
    terms = [size**2 // share for share in (256, 64, 16)]
    rows = [row for row in _ROWS if timed or row.measure != "[D6]"]
    rows += [Row("n-term", f"error,{n}", f"cartoon from {n} terms") for n in terms]
    scores = {
        name: _quality(probed(transform), terms)
        | (_timings(builders[name], transform, size) if timed else {})
        for name, transform in built.items()
    }
    ours = (
        name for name, each in built.items() if isinstance(each, ShearletTransform | ShearletBands)
    )
    return Scorecard(size, scores, skipped, tuple(rows), tuple(ours))


def _quality(frame: Probed, terms: list[int]) -> Scores:
    scores = redundancy(frame) | approximation(frame, terms)
    for measure in (tightness, localisation, shear_invariance, geometric_exactness, robustness):
        scores |= measure(frame, method="comparable")
    pixels, bins = scores.get("pixels"), scores.get("bins")
    if isinstance(pixels, float) and isinstance(bins, float):
        return scores | {"area": pixels * bins / frame.shape[0] ** 2}
    # With no atom to measure, these rows are not applicable for the same reason as M_supp.
    return scores | dict.fromkeys(("frequency", "pixels", "bins", "area"), scores["M_supp"])


def _timings(build: Builder, transform: Transform, size: int) -> Scores:
    (image,) = random_images((size, size), count=1)
    calls = {
        "forward": partial(transform.forward, image),
        "inverse": partial(transform.inverse, transform.forward(image)),  # type: ignore[arg-type]
    }
    scores: Scores = {name: 1e3 * best_time(call, _REPEATS) for name, call in calls.items()}
    try:
        by_side = {n: build((n, n)) for n in (size // 4, size // 2)} | {size: transform}
    except ValueError as error:
        reason = f"it needs the sides N/4 and N/2 too, but {' '.join(str(error).split())}"
        return scores | not_applicable(("M_speed1", "M_speed2", "M_speed3"), reason)
    return scores | speed(lambda shape: by_side[shape[0]], sizes=list(by_side), repeats=_REPEATS)


def _checked_builders(transforms: Mapping[str, Builder]) -> Mapping[str, Builder]:
    if not isinstance(transforms, Mapping):
        raise TypeError(
            "transforms must be a dict from names to builders, such as "
            f'{{"shearnb": ShearletTransform}}; got {type(transforms).__name__}'
        )
    if not transforms:
        raise ValueError("transforms is empty; leave it out to score the usual ones")
    for name, build in transforms.items():
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise ValueError(f"each name must be one line of text, got {name!r}")
        if not callable(build):
            raise TypeError(
                f"{name!r} must be a class or function that makes a transform from a shape, "
                f"got a {type(build).__name__}"
            )
    return transforms


def _checked_transform(name: str, transform: Transform, size: int) -> Transform:
    """A dot test. Atoms come from the adjoint, so a wrong one would silently spoil most scores."""
    frame, generator = probed(transform), np.random.default_rng(0)
    if tuple(frame.shape) != (size, size):
        raise ValueError(f"{name!r} was asked for the shape {size, size}, but has {frame.shape}")
    image = generator.standard_normal((size, size))
    found = frame.forward(image)
    probes = [c * generator.standard_normal(c.shape) for c in found]
    products = [(c.conj() * probe).real for c, probe in zip(found, probes, strict=True)]
    back = frame.adjoint(probes)
    for method, result in (("adjoint", back), ("inverse", frame.inverse(found))):
        if np.shape(result) != image.shape or np.iscomplexobj(result):
            raise ValueError(
                f"the {method} of {name!r} must return a real image of {size} × {size}"
            )
    gap = abs(sum(np.sum(p) for p in products) - np.sum(image * back))
    if not gap < _ADJOINT_RTOL * norm(np.array([norm(p) for p in products])):
        raise ValueError(
            f"{name!r} fails the dot test: ⟨x, adjoint(c)⟩ must equal Re ⟨forward(x), c⟩, and be "
            "finite and not always zero"
        )
    return transform
