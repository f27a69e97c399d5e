"""The bands against their definition, and the properties that follow from it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive_bands as naive
from reference import relative_error
from shearnb import ShearletBands
from shearnb._bands import design_of
from strategies import band_transforms, dtypes, generators, noise, tolerance

batches = st.sampled_from([(), (), (1,), (3,), (2, 1)])


def image_for(B, rng, dtype=np.float64, batch=()):
    return noise(rng, batch + B.shape, np.finfo(dtype).dtype if B.analytic else dtype)


def twin(B, image):
    return naive.forward(image, len(B.shape), B.shears, B.borders, B.analytic)


def energy(values):
    return np.sum(np.abs(values.astype(complex)) ** 2)


@given(band_transforms(), dtypes, batches, generators)
def test_the_bands_are_those_of_the_definition(B, dtype, batch, rng):
    image = image_for(B, rng, dtype, batch)
    bands = B.forward(image)
    assert bands.shape == (*batch, B.n_bands, *B.shape)
    assert bands.dtype == (np.result_type(image, np.complex64) if B.analytic else image.dtype)
    assert relative_error(bands, twin(B, image)) < tolerance(dtype)


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("borders", ["symmetric", "periodic"])
@pytest.mark.parametrize(
    "shape", [(64, 128), (1, 4096), (1680, 2), (131, 67), (105, 50), (8, 24, 40), (13, 19, 34)]
)
def test_long_and_awkward_sides(shape, dtype, borders):
    B = ShearletBands(shape, shears=(1,) if len(shape) == 3 else None, borders=borders)
    image = image_for(B, np.random.default_rng(0), dtype)
    bands = B.forward(image)
    assert relative_error(bands, twin(B, image)) < tolerance(dtype)
    assert relative_error(B.adjoint(bands), image) < tolerance(dtype)


@given(band_transforms(), dtypes, batches, generators)
def test_parseval(B, dtype, batch, rng):
    image = image_for(B, rng, dtype, batch)
    bands = B.forward(image)
    assert energy(bands) == pytest.approx(energy(image), rel=tolerance(dtype))
    for back in (B.adjoint(bands), B.inverse(bands)):
        assert back.dtype == image.dtype
        assert relative_error(back, image) < tolerance(dtype)


@given(band_transforms(), dtypes, dtypes, batches, generators)
def test_dot_test_with_any_array_of_bands(B, image_type, band_type, batch, rng):
    image = image_for(B, rng, image_type, batch)
    bands = noise(rng, (*batch, B.n_bands, *B.shape), band_type)
    gap = np.vdot(bands.astype(complex), B.forward(image))
    gap -= np.vdot(B.adjoint(bands).astype(complex), image)
    bound = max(tolerance(image_type), tolerance(band_type)) * np.sqrt(
        energy(image) * energy(bands)
    )
    assert abs(gap.real if B.analytic else gap) < bound


@given(band_transforms(borders="periodic"), dtypes, generators)
def test_periodic_bands_commute_with_shifts(B, dtype, rng):
    image, axes = image_for(B, rng, dtype), tuple(range(-len(B.shape), 0))
    shift = tuple(rng.integers(-50, 50, len(axes)))
    shifted = B.forward(np.roll(image, shift, axes))
    assert relative_error(shifted, np.roll(B.forward(image), shift, axes)) < tolerance(dtype)


@given(band_transforms(borders="symmetric"))
def test_a_flat_image_has_no_detail_at_its_borders(B):
    bands = B.forward(np.full(B.shape, 7.0))
    assert np.abs(bands[0] - 7).max() < 1e-12
    assert np.abs(bands[1:]).max() < 1e-12


def test_a_slope_makes_an_edge_only_where_it_wraps_round():
    slope = np.linspace(0, 1, 64) * np.ones((64, 1))
    mirrored, periodic = (
        np.abs(ShearletBands((64, 64), borders=borders).forward(slope)[-16:]).max()
        for borders in ("symmetric", "periodic")
    )
    assert mirrored < periodic / 50


@pytest.mark.parametrize("analytic", [False, True])
@pytest.mark.parametrize("borders", ["symmetric", "periodic"])
@pytest.mark.parametrize(("shape", "shears"), [((64, 80), (2, 4)), ((24, 28, 26), (1, 1))])
def test_a_ridge_peaks_in_the_band_of_its_direction(shape, shears, borders, analytic):
    B = ShearletBands(shape, shears=shears, borders=borders, analytic=analytic)
    offsets = np.stack(np.meshgrid(*(np.arange(n) - n // 2 for n in shape), indexing="ij"), axis=-1)
    taper = np.exp(-np.sum((offsets / shape) ** 2, axis=-1) * 16)
    finest = np.flatnonzero(B.scale == len(shears))
    for i in finest:
        ridge = taper * np.exp(-((offsets @ B.direction[i]) ** 2) / 2)
        assert finest[np.argmax([energy(band) for band in B.forward(ridge)[finest]])] == i


@given(band_transforms())
def test_the_labels_and_the_noise_level_are_those_of_the_definition(B):
    labels = naive.labels(B.shears, len(B.shape))
    assert B.scale.tolist() == [j for j, _ in labels]
    assert B.n_bands == len(labels)
    assert not B.direction[0].any()
    np.testing.assert_allclose(B.direction[1:], [q / np.linalg.norm(q) for _, q in labels[1:]])
    windows = naive.windows(naive.grid_shape(B.shape, B.borders), B.shears, B.analytic)
    rms = np.sqrt(np.mean(windows.reshape(B.n_bands, -1) ** 2, axis=1))
    np.testing.assert_allclose(B.noise_level, rms, atol=1e-12, rtol=0)


@given(band_transforms())
def test_the_designs_windows_are_those_of_the_definition(B):
    grid = naive.grid_shape(B.shape, B.borders)
    xi = np.ix_(*(2 * np.fft.fftfreq(n) for n in grid))
    windows = [design_of(B).window(i, xi) for i in range(B.n_bands)]
    np.testing.assert_allclose(windows, naive.windows(grid, B.shears, B.analytic), atol=1e-12)


@given(band_transforms(borders="periodic"))
def test_the_noise_level_is_the_deviation_under_white_noise(B):
    """A pixel of a band is a weighted sum of the noise; the weights are the impulse response."""
    impulse = np.zeros(B.shape)
    impulse.flat[0] = 1
    deviations = np.sqrt([energy(band) for band in B.forward(impulse)])
    np.testing.assert_allclose(B.noise_level, deviations, atol=1e-12, rtol=0)


def test_the_noise_level_on_drawn_noise():
    B, draws = ShearletBands((64, 64), shears=(1, 2), borders="periodic"), 200
    bands = B.forward(noise(np.random.default_rng(0), (draws, 64, 64)))
    independent = draws * 64**2 * B.noise_level**2  # at least this many frequencies take part
    error = np.sqrt(np.mean(bands**2, axis=(0, 2, 3))) / B.noise_level - 1
    assert np.all(np.abs(error) < 4 / np.sqrt(2 * independent))


def test_the_defaults():
    assert ShearletBands((8, 8)).n_bands == 49
    assert ShearletBands((8, 8, 8)).n_bands == 40
    assert repr(ShearletBands([8, 9])) == (
        "ShearletBands(shape=(8, 9), shears=(2, 2, 4, 4), borders='symmetric', analytic=False)"
    )


@given(band_transforms(), generators)
def test_an_atom_gives_its_bands_centre(B, rng):
    image, i = image_for(B, rng), int(rng.integers(-B.n_bands, B.n_bands))
    centre = B.forward(image)[i][*(n // 2 for n in B.shape)]
    assert abs(np.vdot(B.atom(i), image) - centre) < 1e-12


@given(band_transforms(), dtypes, generators)
def test_the_linear_operator(B, dtype, rng):
    image = image_for(B, rng, dtype)
    A = B.as_linear_operator(dtype=image.dtype)
    np.testing.assert_array_equal(A @ image.ravel(), B.forward(image).ravel().view(image.dtype))
    x, y = noise(rng, A.shape[1], complex), noise(rng, A.shape[0], complex)
    gap = np.vdot(y, A @ x) - np.vdot(A.H @ y, x)
    assert abs(gap) < 1e-12 * np.linalg.norm(x) * np.linalg.norm(y)
