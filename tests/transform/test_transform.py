"""S = W √w P as an operator: its direct sum, adjoint, Gram operator, inverse and tight form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
from direct_sums import relative_error
from shearnb import ConvergenceWarning, ShearletTransform
from strategies import (
    designs,
    dtypes,
    generators,
    noise,
    noise_like,
    oversamplings,
    ramps,
    shapes,
    singles,
    tolerance,
    transforms,
)


def norm(c):
    return np.sqrt(np.sum(np.abs(c.ravel().astype(complex)) ** 2))  # a pairwise sum, unlike BLAS


@given(shapes, oversamplings, designs, ramps, dtypes, generators)
def test_forward_is_the_direct_sum(shape, oversampling, design, nu, dtype, rng):
    T = ShearletTransform(shape, oversampling=oversampling, weights=design, nu=nu)
    image = noise(rng, shape, dtype)
    c = T.forward(image)
    assert c.dtype == np.result_type(dtype, np.complex64)
    assert c.is_real == np.isrealobj(image)
    grid = np.sqrt(T.weights) * direct_sums.ppft(direct_sums.embed(image), oversampling)
    for key, tile in c.items():
        error = np.abs(tile - direct_sums.tile(grid, key, nu)).max()
        assert error < tolerance(dtype) * np.abs(grid).max()


@given(transforms(), st.complex_numbers(max_magnitude=10), generators)
def test_linearity(T, factor, rng):
    x, y = noise(rng, T.shape), noise(rng, T.shape, complex)
    cx, cy = T.forward(x), T.forward(y)
    assert norm(T.forward(factor * x + y) - (factor * cx + cy)) < 1e-12 * (norm(cx) + norm(cy))


@given(transforms() | transforms(tight=True), singles, generators)
def test_dot_test_in_single_precision(T, dtype, rng):
    image = noise(rng, T.shape, dtype)
    c = T.forward(image)
    other = noise_like(rng, c)
    left = np.vdot(c.ravel().astype(complex), other.ravel())
    right = np.vdot(image.astype(complex), T.adjoint(other))
    # The coefficients of real images form a real vector space.
    assert abs((left.real if c.is_real else left) - right) < tolerance(dtype) * norm(c)


@given(transforms(), dtypes, generators)
def test_the_toeplitz_gram_is_p_star_w_p(T, dtype, rng):
    image = noise(rng, T.shape, dtype)
    grid = direct_sums.ppft(direct_sums.embed(image), T.oversampling)
    expected = direct_sums.ppft_adjoint(T.weights * grid)[direct_sums.embed(np.ones(T.shape, bool))]
    assert relative_error(T.gram(image).ravel(), expected) < tolerance(dtype)


@given(transforms(weights=designs | st.just("lopsided")), dtypes, generators)
def test_the_inverse_keeps_the_shape_and_precision(T, dtype, rng):
    image = noise(rng, T.shape, dtype)
    c = T.forward(image)
    recovered = T.inverse(c)
    assert recovered.shape == image.shape
    assert recovered.dtype == (dtype if c.is_real else c.dtype)
    assert relative_error(recovered, image) < 10 * tolerance(dtype)


def assert_tight(T, image):
    c = T.forward(image)
    bound = 1e-5 if np.finfo(image.dtype).bits == 32 else 1e-13
    assert relative_error(T.adjoint(c), image) <= bound
    assert norm(c) == pytest.approx(np.linalg.norm(image.astype(complex)), rel=bound)
    np.testing.assert_array_equal(T.inverse(c), T.adjoint(c))


@given(transforms(tight=True, weights=designs | st.just("lopsided")), singles, generators)
def test_the_tight_frame_is_parseval_in_single_precision(T, dtype, rng):
    assert_tight(T, noise(rng, T.shape, dtype))


@pytest.mark.parametrize("oversampling", [2, 8])
def test_the_tight_frame_holds_on_the_extreme_eigenvectors(oversampling):
    units = np.eye(24 * 24).reshape(-1, 24, 24)
    gram = (
        ShearletTransform((24, 24), oversampling=oversampling).gram(units).reshape(len(units), -1)
    )
    T = ShearletTransform((24, 24), oversampling=oversampling, tight=True)
    for vector in np.linalg.eigh(gram)[1].T[[0, -1]]:
        assert_tight(T, vector.reshape(24, 24))


@pytest.mark.slow
@pytest.mark.parametrize("oversampling", [2, 8])
def test_the_tight_frame_at_full_size(oversampling):
    T = ShearletTransform((512, 512), oversampling=oversampling, tight=True)
    for dtype in (np.float64, np.float32):
        assert_tight(T, noise(np.random.default_rng(0), T.shape, dtype))


@pytest.mark.slow
def test_a_photograph_is_recovered():
    from skimage.data import camera

    T = ShearletTransform((512, 512))
    assert relative_error(T.inverse(T.forward(camera())), camera()) < 1e-11


@given(transforms(), generators, st.data())
def test_an_atom_gives_its_coefficient(T, rng, data):
    key, image = data.draw(st.sampled_from(T.keys())), noise(rng, T.shape)
    position, c = tuple(rng.integers(T.tile_shape(key))), T.forward(image)
    assert abs(np.vdot(T.atom(key, position), image) - c[key][position]) < 1e-12 * norm(c)


class TestSolver:
    def setup_method(self):
        self.T, self.image = ShearletTransform((20, 24)), noise(np.random.default_rng(0), (20, 24))

    def test_it_reports_its_steps_and_true_residual(self):
        c = self.T.forward(self.image)
        x, rough = self.T.inverse(c, rtol=1e-4, return_info=True)
        _, fine = self.T.inverse(c, return_info=True)
        assert 0 < rough.steps < fine.steps <= 10
        assert rough.converged
        residual = relative_error(self.T.adjoint(self.T.forward(x)), self.T.adjoint(c))
        assert rough.residual == pytest.approx(residual, rel=1e-6)

    @pytest.mark.parametrize("options", [{"maxiter": 1}, {"rtol": 1e-30}])
    def test_it_warns_when_it_stops_short(self, options):
        with pytest.warns(ConvergenceWarning, match="short of rtol") as caught:
            x, info = self.T.inverse(self.T.forward(self.image), return_info=True, **options)
        assert caught[0].filename == __file__
        assert not info.converged
        assert relative_error(x, self.image) < 1e-2

    def test_a_good_guess_needs_no_steps(self):
        c = self.T.forward(self.image)
        assert self.T.inverse(c, x0=self.image, return_info=True)[1].steps == 0

    @pytest.mark.parametrize("scale", [0, 1e-250, 1e250])
    def test_the_scale_of_the_image_does_not_matter(self, scale):
        recovered = self.T.inverse(self.T.forward(scale * self.image))
        np.testing.assert_allclose(recovered, scale * self.image, rtol=0, atol=1e-11 * scale)

    def test_single_precision_accepts_a_double_tolerance(self):
        x, info = self.T.inverse(
            self.T.forward(np.float32(self.image)), rtol=1e-12, return_info=True
        )
        assert x.dtype == np.float32
        assert info.converged

    def test_it_converges_without_weights(self):
        T = ShearletTransform((20, 24), weights=None)
        assert relative_error(T.inverse(T.forward(self.image)), self.image) < 1e-9
