"""What this library claims beyond the paper."""

import math
from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from .. import reference
from .._runtime.types import Array
from .._transform import Coefficients, ShearletTransform, options_of
from .._weights import grid_weights
from ..strategies import (
    RANDOM_WEIGHTS,
    calls_of,
    dilations,
    double_types,
    images,
    impulse,
    named_ramps,
    noise,
    random_weights,
    seeds,
    transforms,
)
from ..windows import ramp
from .claim import claim, excess, image_for, noise_like, norm, relative_error, why_no_grid, worst
from .section_2 import choices, frequencies, indices, kernel_matrix, symmetric_basis
from .section_3 import any_weights, factors, why_no_factors

OURS = "shearnb"
EIGENVALUES = 1e-8  # the accuracy that is asked of the frame bounds


@claim("Gram operator", OURS, why_not=why_no_grid, T=any_weights, x=image_for)
def gram_operator(T: ShearletTransform, x: Array) -> float:
    """S* S is the convolution that `gram` computes."""
    return relative_error(T.gram(x), T.adjoint(T.forward(x)))


@claim(
    "frame bounds",
    OURS,
    tolerance=EIGENVALUES,
    why_not=why_no_grid,
    T=any_weights,
    x=image_for,
    bounds=lambda T: st.just(T.frame_bounds(rtol=EIGENVALUES)),
)
def frame_bounds(T: ShearletTransform, x: Array, bounds: tuple[float, float]) -> float:
    """A ‖I‖² ≤ ‖S I‖² ≤ B ‖I‖², for the A and B of `frame_bounds`."""
    gain = norm(T.forward(x).ravel()) ** 2 / norm(x) ** 2
    return worst(excess(bounds[0], gain), excess(gain, bounds[1]))


tiny_shapes = st.tuples(st.integers(1, 6), st.integers(1, 6))


@claim("best frame bounds", OURS, tolerance=EIGENVALUES, T=transforms(tiny_shapes, n_scales=1))
def best_frame_bounds(T: ShearletTransform) -> float:
    """A and B are the extreme eigenvalues of the matrix of S* S."""
    pixels = np.eye(math.prod(T.shape)).reshape(-1, *T.shape)
    eigenvalues = np.linalg.eigvalsh(T.gram(pixels).reshape(len(pixels), -1))
    return worst(abs(T.frame_bounds(rtol=EIGENVALUES) / eigenvalues[[0, -1]] - 1))


@claim("tuning", OURS, n=st.sampled_from([4, 8, 10]), R=st.sampled_from([2, 4, 8]))
def tuning(n: int, R: int) -> float:
    """Tuned weights are 100 steps of FISTA on Σ ρ(u) ρ(v) (K − δ)², here with dense matrices.

    The unknowns c, one weight for each (|k|, |ℓ|), start from the area around each point. With
    K = A c, a step is c ← max(c − D Aᵀ ρρ (A c − δ) / (1.1 L), 0), taken from a point `ahead` of c.
    D is that area over the number of entries that share the weight. L is the largest eigenvalue of
    D Aᵀ ρρ A, as 15 steps of the power method estimate it from a `probe`.
    """
    (k, ell), basis = np.abs(indices(n, R)), symmetric_basis(n, R)
    A, copies = kernel_matrix(basis, n, R), basis.sum(axis=(1, 2, 3))
    areas = np.maximum(k, 1 / 4) * np.where(ell == n // 2, 1, 2) / ((R * n + 1) ** 2 * n)
    areas = np.tensordot(basis, areas, 3) / copies
    rho = np.sqrt(n - np.arange(n)) * np.where(np.arange(n) == 0, 1, 2)  # for both u and −u
    scaled = (areas / copies)[:, None] * A.T * np.outer(rho, rho).ravel()  # D Aᵀ ρρ
    probe = np.linalg.matrix_power(scaled @ A, 14) @ (areas * noise(areas.shape, 0))
    L = norm(scaled @ A @ probe / np.sqrt(areas)) / norm(probe / np.sqrt(areas))
    c = ahead = areas
    for i in range(100):
        following = np.maximum(ahead - scaled @ (A @ ahead - impulse([n * n], [0])) / (1.1 * L), 0)
        c, ahead = following, following + i / (i + 3) * (following - c)
    tuned = grid_weights(n, oversampling=R, design="tuned")
    return relative_error(tuned, np.tensordot(c, basis, 1))


@claim("atoms", OURS, cone=st.sampled_from([11, 12, 21, 22]), s=st.integers(-2, 2))
def atoms(cone: int, s: int) -> float:
    """A coefficient is the inner product of the image with its atom."""
    T, x = ShearletTransform((9, 12)), noise((9, 12), 0, "complex128")
    return abs(np.vdot(T.atom((cone, 1, s), (5, 2)), x) - T.forward(x)[cone, 1, s][5, 2]) / norm(x)


@claim("orientation", OURS, T=calls_of(ShearletTransform, shape=(16, 16), dilation=dilations))
def orientation(T: ShearletTransform) -> float:
    """A tile's orientation is at right angles to the ray on which its window peaks."""
    omega, errors = frequencies(T.shape[0], T.oversampling).reshape(2, -1), []
    for key in (key for key in T.keys() if key[1] >= 0):  # coarser windows have no peak
        c = T.zeros(dtype=complex)
        c[key][0, 0] = 1
        peak, angle = omega[:, abs(T.window_adjoint(c)).argmax()], math.radians(T.orientation(key))
        errors.append(abs(peak @ [math.cos(angle), math.sin(angle)]) / norm(peak))
    return worst(*errors)


def why_no_reference(T: Any) -> str | None:
    if reason := why_no_factors(T):
        return reason
    if T.shape != (T.grid_shape[2] - 1,) * 2:
        return "the reference takes only even squares"
    # Only with all scales does the low-pass keep the paper's three rows.
    if (options_of(T)["nu"], T.dilation, T.zeros().lowpass.shape[1]) != ("quadratic", 4, 3):
        return "the reference has only the default ramp, dilation and scales"
    return None


def as_dict(c: Coefficients) -> dict[Any, Array]:
    return dict([("lowpass", c.lowpass), *c.items()])


small_squares = st.sampled_from([(n, n) for n in range(2, 18, 2)])
as_in_the_paper = transforms(small_squares, nu="quadratic", dilation=4, n_scales=None)


@claim("reference", OURS, why_not=why_no_reference, T=as_in_the_paper, x=image_for, seed=seeds)
def agreement(T: ShearletTransform, x: Array, seed: int) -> float:
    """S and S* are those of `shearnb.reference`, which shares no code with them."""
    c, wanted = T.forward(x), reference.forward(x, T.weights)
    found = as_dict(c)
    forward_error = math.hypot(*(norm(found[key] - wanted[key]) for key in {*found, *wanted}))
    other = noise_like(c.to_complex(), seed)
    image = reference.adjoint(as_dict(other), T.weights)
    return worst(forward_error / norm(c.ravel()), relative_error(T.adjoint(other), image))


@claim("own ramp", OURS, nu=named_ramps, d=dilations)
def own_ramp(nu: str, d: int) -> float:
    """A ramp gives the same coefficients as a function as it does by its name."""
    x, ramps = noise((20, 20), 0), (partial(ramp, nu=nu), nu)
    own, named = (ShearletTransform(x.shape, nu=each, dilation=d).forward(x) for each in ramps)
    return relative_error(own.ravel(), named.ravel())


kinds, few_seeds = st.sampled_from(RANDOM_WEIGHTS), st.integers(0, 4)


@claim(
    "own weights",
    OURS,
    kind=kinds,
    sector=st.integers(0, 1),
    n=st.sampled_from([2, 8]),
    seed=few_seeds,
)
def own_weights(kind: str, sector: int, n: int, seed: int) -> float:
    """S and S* S follow weights that lack symmetries in one sector alone, also for a real image."""
    w = random_weights(n, 8, "by |k|", seed)
    w[sector] = random_weights(n, 8, kind, seed)[sector]
    T, x = ShearletTransform((n, n), weights=w, n_scales=1), noise((n, n), seed)
    return worst(factors(T, x), gram_operator(T, x))


@claim("first guess", OURS, scale=st.sampled_from([1e-3, 1.0, 1e3]))
def first_guess(scale: float) -> float:
    """From the solution as its first guess, the inverse takes no step and returns it."""
    T, x = ShearletTransform((7, 8)), scale * noise((7, 8), 0)
    solution, info = T.inverse(T.forward(x), x0=x, return_info=True)
    return worst(info.steps, relative_error(solution, x))


@claim("linear operator", OURS, dtype=double_types)
def linear_operator(dtype: str) -> float:
    """As a SciPy operator on vectors, S has the same S* S."""
    T, x = ShearletTransform((7, 8)), noise((7, 8), 0, dtype)
    S = T.as_linear_operator(dtype=dtype)
    return relative_error(S.H @ (S @ x.ravel()), T.gram(x).ravel())


# Many small images, which share a call, and a few that are large enough to be split among threads.
stacks = st.sampled_from([(40, 9, 12), (3, 30, 30), (1, 150, 130), (2, 200, 200)])


@claim(
    "batches and threads",
    OURS,
    x=calls_of(noise, shape=stacks, seed=0, dtype=double_types),
)
def batches_and_threads(x: Array) -> float:
    """Three threads on a stack give what one thread gives for each image."""
    one, three = (ShearletTransform(x.shape[1:], workers=count) for count in (1, 3))
    c, alone = three.forward(x), [one.forward(image) for image in x]
    return worst(
        *(relative_error(c.select(i).ravel(), each.ravel()) for i, each in enumerate(alone)),
        relative_error(three.adjoint(c), np.array([one.adjoint(each) for each in alone])),
    )


@claim(
    "single precision",
    OURS,
    tolerance=1e-5,  # a hundred times the spacing of singles
    T=transforms(weights=choices, nu="quadratic", tight=st.booleans()),
    x=lambda T: images(T.shape, dtype=st.sampled_from(["float32", "complex64"])),
)
def single_precision(T: ShearletTransform, x: Array) -> float:
    """In single precision S gives what it gives in double, and the inverse undoes it."""
    c, double = T.forward(x), T.forward(x.astype(np.result_type(x, float)))
    if c.dtype != np.complex64:
        raise TypeError(f"the coefficients are {c.dtype}, not complex64")
    return worst(relative_error(c.ravel(), double.ravel()), relative_error(T.inverse(c), x))
