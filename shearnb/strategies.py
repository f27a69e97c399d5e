"""Hypothesis strategies that draw transforms, images and shears, for properties of your own.

They need the extra ``verify``. The first call of a transform plans it, and may compile its kernels.
So give your property ``@settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])``.
"""

import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ._runtime import checks
from ._runtime.extras import require
from ._runtime.types import Array, Key
from ._transform import ShearletTransform, ceil_log, square_side

if TYPE_CHECKING:
    from hypothesis import strategies as st
else:
    st = require("hypothesis.strategies", "verify")

__all__ = ["ExactShear", "exact_shears", "images", "transforms"]

Strategy = st.SearchStrategy[Any]

_calls: dict[int, str] = {}  # the call that made each drawn value, by the value's id


@st.composite
def calls_of(draw: st.DrawFn, /, function: Callable[..., Any], **arguments: Any) -> Any:
    """Draw the arguments that are strategies, and call `function`."""
    return _call(function, **_drawn(draw, arguments))


def _drawn(draw: st.DrawFn, values: dict[str, Any]) -> dict[str, Any]:
    return {name: draw(x) if isinstance(x, st.SearchStrategy) else x for name, x in values.items()}


def _call(function: Callable[..., Any], **arguments: Any) -> Any:
    """Call `function`, and keep the call for `as_code` as long as its result lives."""
    result = function(**arguments)
    listed = ", ".join(f"{name}={as_code(value)}" for name, value in arguments.items())
    _calls[id(result)] = f"{function.__module__}.{function.__name__}({listed})"
    weakref.finalize(result, _calls.pop, id(result), None)
    return result


def as_code(value: Any) -> str:
    """An expression that makes a drawn value again."""
    return _calls.get(id(value)) or repr(value)


def impulse(shape: Sequence[int], at: Sequence[int], dtype: str = "float64") -> Array:
    """An array of zeros with a single one."""
    array = np.zeros(shape, dtype)
    array[tuple(at)] = 1
    return array


def noise(shape: Sequence[int], seed: int, dtype: str = "float64") -> Array:
    """Standard normal values, in both the real and the imaginary part of a complex type."""
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)


def power_ramp(power: int) -> Callable[[Array], Array]:
    """The ramp ν(x) = xᵖ / (xᵖ + (1 − x)ᵖ)."""
    return lambda x: x**power / (x**power + (1 - x) ** power)


def random_weights(n: int, oversampling: int, kind: str, seed: int) -> Array:
    """Weights that grow with |k| as the paper's do, times random factors between 1 and 2."""
    k = np.arange(oversampling * n + 1)[:, None] - oversampling * n // 2
    factors = np.random.default_rng(seed).uniform(1, 2, (2, len(k), n + 1))
    even = (factors + factors[:, ::-1]) / 2
    kinds = {
        "by |k|": even[:1, :, :1],
        "nearly by |k|": even[:1, :, :1] + 1e-6 * factors,
        "by k": factors[:, :, :1],
        "even in k": even,
        "lopsided": factors,
    }
    return (np.abs(k) + 0.25) * np.broadcast_to(kinds[kind], factors.shape)


RANDOM_WEIGHTS = ("by |k|", "by k", "nearly by |k|", "even in k", "lopsided")

seeds = st.integers(0, 2**32 - 1)
sides = st.integers(1, 20).map(lambda half: 2 * half)
shapes = st.tuples(st.integers(1, 40), st.integers(1, 40))
oversamplings = st.integers(1, 8).map(lambda half: 2 * half)
dilations = st.sampled_from([4, 2])
named_ramps = st.sampled_from(["quadratic", "septic", "smooth"])
own_ramps = calls_of(power_ramp, power=st.integers(1, 6))
# One ramp in five is a function, as those take longer to plan.
ramps = st.integers(1, 5).flatmap(lambda i: own_ramps if i == 5 else named_ramps)
designs = st.sampled_from(["choice1", "choice2", "choice3", "tuned"])
weight_kinds = designs | st.sampled_from([None, *RANDOM_WEIGHTS])
double_types = st.sampled_from(["float64", "complex128"])


@st.composite
def transforms(draw: st.DrawFn, /, shape: Any = shapes, **options: Any) -> ShearletTransform:
    """Draw a `ShearletTransform`, by default with sides up to 40 and any even R up to 16.

    Parameters
    ----------
    shape, **options
        Those of `ShearletTransform`, each as a value or a strategy. What is left out is drawn, but
        for `tight`. `weights` may also name random ones: "by |k|" and "by k" do not vary with the
        slope, "nearly by |k|" varies by a millionth, "even in k" keeps images real, and "lopsided"
        has no symmetry.
    """
    defaults = {"oversampling": oversamplings, "weights": weight_kinds, "dilation": dilations}
    options = _drawn(draw, {"shape": shape, **defaults, "nu": ramps, **options})
    n, R, kind = square_side(options["shape"]), options["oversampling"], options["weights"]
    if isinstance(kind, str) and kind in RANDOM_WEIGHTS:
        options["weights"] = _call(random_weights, n=n, oversampling=R, kind=kind, seed=draw(seeds))
    if "n_scales" not in options and draw(st.booleans()):
        most = ceil_log(R // 2, options["dilation"]) + ceil_log(n, options["dilation"]) + 1
        options["n_scales"] = draw(st.integers(1, most))
    return _call(ShearletTransform, **options)


@st.composite
def images(draw: st.DrawFn, /, shape: Sequence[int], *, dtype: Any = double_types) -> Array:
    """Draw a single pixel or normal noise. `dtype` is a name or a strategy of names.

    By default the images are real or complex, in double precision.
    """
    shape = tuple(checks.integer(side, "each side of shape", minimum=1) for side in shape)
    options = _drawn(draw, {"shape": shape, "dtype": dtype})
    if draw(st.booleans()):
        return _call(noise, **options, seed=draw(seeds))
    return _call(impulse, **options, at=tuple(draw(st.integers(0, side - 1)) for side in shape))


@dataclass(frozen=True, eq=False)
class ExactShear:
    """An `image`, and the same `sheared` by the slope t with no pixel rounded or lost.

    In `sector` 1 the pixel (u, v) moves to (u, v + tu), and in sector 2 to (u + tv, v).
    """

    image: Array
    sheared: Array
    slope: Fraction
    sector: int

    def tile_pairs(self, transform: ShearletTransform) -> list[tuple[Key, Key]]:
        """The keys (cone, j, s) and (cone, j, s + 2ʲt) of tiles that Proposition 4.1 equates."""
        pairs = []
        for cone, j, s in transform.keys():
            seam = largest_shear(j, transform.dilation)
            moved = s + seam * self.slope
            off_the_seams = abs(s) < seam and abs(moved) < seam
            if cone // 10 == self.sector and moved.denominator == 1 and off_the_seams:
                pairs.append(((cone, j, s), (cone, j, int(moved))))
        return pairs


@st.composite
def exact_shears(draw: st.DrawFn, /, n: int | Sequence[int], *, dilation: int = 4) -> ExactShear:
    """Draw an `ExactShear` of a real or complex image of side `n`, or of the shape `n`.

    Its slope t = p/2ʲ is any that moves rays onto rays, so that tN/2 is whole, and that leaves
    tiles to compare in a transform of this `dilation`.
    """
    shape = tuple(n) if isinstance(n, Sequence) else (n, n)
    slopes = exact_slopes(shape, dilation)
    if not slopes:
        raise ValueError(f"the shape {shape} is too small: no shear moves a tile onto another")
    slope, sector = draw(st.sampled_from(slopes)), draw(st.integers(1, 2))
    values = draw(images([_moves(shape, slope, sector).shape[-1]]))
    return _call(exact_shear, shape=shape, slope=str(slope), sector=sector, values=values)


def exact_shear(shape: Sequence[int], slope: str, sector: int, values: Array) -> ExactShear:
    """Put `values` on the pixels that this shear moves exactly."""
    image, sheared = np.zeros((2, *shape), values.dtype)
    sources, targets = _moves(shape, Fraction(slope), sector)
    image[tuple(sources)] = sheared[tuple(targets)] = values
    return ExactShear(image, sheared, Fraction(slope), sector)


def exact_slopes(shape: Sequence[int], dilation: int) -> list[Fraction]:
    """The slopes that `exact_shears` draws, the simplest first."""
    n = square_side(shape)
    seam = largest_shear(ceil_log(n, dilation), dilation)
    # The tiles off the seams have |s| ≤ seam − 1, so a shear can move one by twice that.
    # That allows |t| ≥ 1, beyond Proposition 4.1, and so gives a shear to every even N.
    slopes = [Fraction(p, seam) for p in range(2 - 2 * seam, 2 * seam - 1) if p]
    on_rays = [t for t in slopes if t * n / 2 % 1 == 0]
    return sorted(on_rays, key=lambda t: (abs(t) >= 1, t.denominator, abs(t), t < 0))


def largest_shear(j: int, dilation: int) -> int:
    """The shear s of a tile on the seam: 2ʲ, or 2^⌊j/2⌋ for the dilation 2, or 0 below j = 0."""
    return 0 if j < 0 else 2 ** (j if dilation == 4 else j // 2)


def _moves(shape: Sequence[int], slope: Fraction, sector: int) -> Array:
    """The indices [from or to, axis, pixel] of the pixels that land on a pixel of the image."""
    moving, fixed = (0, 1) if sector == 1 else (1, 0)
    sources = np.indices(shape).reshape(2, -1)
    steps, rest = divmod((sources[fixed] - shape[fixed] // 2) * slope.numerator, slope.denominator)
    targets = sources.copy()
    targets[moving] += steps
    exact = (rest == 0) & (targets[moving] >= 0) & (targets[moving] < shape[moving])
    return np.stack([sources, targets])[..., exact]
