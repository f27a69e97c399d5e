"""What the property tests draw: the strategies of shearnb, and some that only tests need."""

from functools import partial

import numpy as np
from hypothesis import strategies as st

from shearnb import ShearletBands, strategies

sides, shapes, oversamplings = strategies.sides, strategies.shapes, strategies.oversamplings
ramps, dilations, designs = strategies.named_ramps, strategies.dilations, strategies.designs
transforms = partial(strategies.transforms, nu=ramps)  # the direct sums know only the named ramps
dtypes = st.sampled_from([np.float64, np.complex128, np.float32, np.complex64])
singles = st.sampled_from([np.float32, np.complex64])
generators = strategies.seeds.map(np.random.default_rng)


def tolerance(dtype):
    return 1e-5 if np.finfo(dtype).bits == 32 else 1e-12


def noise(rng, shape, dtype=np.float64):
    values = rng.standard_normal(shape)
    if np.dtype(dtype).kind == "c":
        values = values + 1j * rng.standard_normal(shape)
    return values.astype(dtype)


def noise_like(rng, coefficients):
    return coefficients.unravel(noise(rng, coefficients.ravel().size, coefficients.dtype))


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
