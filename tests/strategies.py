"""What the property tests draw: sizes, options and data."""

import numpy as np
from hypothesis import strategies as st

import direct_sums
from shearnb import ShearletBands, ShearletTransform

sides = st.integers(1, 20).map(lambda half: 2 * half)
shapes = st.tuples(st.integers(1, 40), st.integers(1, 40))
oversamplings = st.sampled_from([2, 4, 6, 8, 16])
ramps = st.sampled_from(["quadratic", "septic", "smooth"])
dilations = st.sampled_from([4, 2])
designs = st.sampled_from(["choice1", "choice2", "choice3", "tuned"])
dtypes = st.sampled_from([np.float64, np.complex128, np.float32, np.complex64])
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def tolerance(dtype):
    return 1e-5 if np.finfo(dtype).bits == 32 else 1e-12


def noise(rng, shape, dtype=np.float64):
    values = rng.standard_normal(shape)
    if np.dtype(dtype).kind == "c":
        values = values + 1j * rng.standard_normal(shape)
    return values.astype(dtype)


def noise_like(rng, coefficients):
    return coefficients.unravel(noise(rng, coefficients.ravel().size, coefficients.dtype))


@st.composite
def transforms(draw, shape=shapes, tight=False, weights=None):
    """Any transform, with any kind of weights unless a strategy for them is given."""
    shape, oversampling, dilation = draw(shape), draw(oversamplings), draw(dilations)
    n = len(direct_sums.embed(np.empty(shape)))
    kinds = designs | st.sampled_from([None, "lopsided", "even in k"])
    chosen = draw(kinds if weights is None else weights)
    if chosen in ("lopsided", "even in k"):
        radius = np.abs(np.arange(oversampling * n + 1) - oversampling * n // 2)[:, None] + 0.25
        factors = draw(generators).uniform(1, 2, (2, oversampling * n + 1, n + 1))
        chosen = radius * (factors + factors[:, ::-1] if chosen == "even in k" else factors)
    most = len(direct_sums.scales(n, oversampling, dilation))
    return ShearletTransform(
        shape,
        oversampling=oversampling,
        weights=chosen,
        nu=draw(ramps),
        n_scales=draw(st.none() | st.integers(1, most)),
        dilation=dilation,
        tight=tight,
    )


band_shapes = shapes | st.tuples(*[st.integers(1, 9)] * 2, st.integers(1, 20))


@st.composite
def band_transforms(draw, borders=None, analytic=None):
    """Any bands, in two or three dimensions."""
    shape = draw(band_shapes)
    largest, scales = (5, 4) if len(shape) == 2 else (2, 2)
    return ShearletBands(
        shape,
        shears=draw(st.lists(st.integers(0, largest), min_size=1, max_size=scales)),
        borders=borders or draw(st.sampled_from(["symmetric", "periodic"])),
        analytic=draw(st.booleans()) if analytic is None else analytic,
    )
