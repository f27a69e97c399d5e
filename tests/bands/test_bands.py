"""The bands against their definition, and the properties that follow from it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive_bands as naive
from direct_sums import relative_error
from shearnb import ShearletBands
from shearnb._bands import design_of
from strategies import band_transforms, dtypes, generators, noise, tolerance

batches = st.sampled_from([(), (), (1,), (3,), (2, 1)])


def image_for(B, rng, dtype=np.float64, batch=()):
    return noise(rng, batch + B.shape, np.finfo(dtype).dtype if B.analytic else dtype)


def by_definition(B, image):
    return naive.forward(image, len(B.shape), B.shears, B.borders, B.analytic)


def energy(values):
    return np.sum(np.abs(values.astype(complex)) ** 2)


@given(band_transforms(), dtypes, batches, generators)
def test_the_bands_are_those_of_the_definition(B, dtype, batch, rng):
    image = image_for(B, rng, dtype, batch)
    bands = B.forward(image)
    assert bands.shape == (*batch, B.n_bands, *B.shape)
    assert bands.dtype == (np.result_type(image, np.complex64) if B.analytic else image.dtype)
    assert relative_error(bands, by_definition(B, image)) < tolerance(dtype)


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
    assert relative_error(bands, by_definition(B, image)) < tolerance(dtype)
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
    units = [q / np.linalg.norm(q) if q else np.zeros(len(B.shape)) for _, q in labels]
    np.testing.assert_allclose(B.direction, units)
    windows = naive.windows(naive.grid_shape(B.shape, B.borders), B.shears, B.analytic)
    rms = np.sqrt(np.mean(windows.reshape(B.n_bands, -1) ** 2, axis=1))
    np.testing.assert_allclose(B.noise_level, rms, atol=1e-12, rtol=0)


@given(band_transforms(), generators)
def test_a_window_is_that_of_the_definition_and_filters_as_forward_does(B, rng):
    windows = np.array([B.window(i) for i in range(-B.n_bands, 0)])
    np.testing.assert_allclose(windows, naive.windows(B.shape, B.shears, B.analytic), atol=1e-12)
    image, axes = image_for(B, rng), range(-len(B.shape), 0)
    periodic = ShearletBands(B.shape, shears=B.shears, borders="periodic", analytic=B.analytic)
    filtered = np.fft.ifftn(windows * np.fft.fftn(image), axes=axes)
    assert relative_error(periodic.forward(image), filtered) < 1e-12


@pytest.mark.parametrize("analytic", [False, True])
@pytest.mark.parametrize("borders", ["symmetric", "periodic"])
@pytest.mark.parametrize("shape", [(70, 45), (9, 20, 34)])
def test_a_scale_of_no_direction_is_all_its_directions_in_one_band(shape, borders, analytic):
    B = ShearletBands(shape, shears=(0, 1, 0), borders=borders, analytic=analytic)
    assert B.scale[~B.direction.any(axis=1)].tolist() == [0, 1, 3]
    image = image_for(B, np.random.default_rng(0))
    assert relative_error(B.forward(image), by_definition(B, image)) < 1e-12
    split = ShearletBands(shape, shears=(1, 1, 1), borders=borders, analytic=analytic)
    for i in (1, -1):
        scale = split.scale == B.scale[i]
        expected = split.adjoint(split.forward(image, only=scale), only=scale)
        assert relative_error(B.adjoint(B.forward(image, only=[i]), only=[i]), expected) < 1e-12


def some_bands(B, data):
    """Indices in any order, with repeats, from either end, or none at all; but no mask."""
    lists = st.lists(st.integers(-B.n_bands, B.n_bands - 1), max_size=8)
    return data.draw(lists.filter(lambda only: len(only) != B.n_bands or set(only) - {0, 1}))


@given(band_transforms(), dtypes, batches, generators, st.data())
def test_only_gives_those_bands_of_the_definition(B, dtype, batch, rng, data):
    image, axis = image_for(B, rng, dtype, batch), len(batch)
    defined, every = by_definition(B, image), B.forward(image)
    for only in (some_bands(B, data), B.scale == B.scale[-1], range(B.n_bands)[::-1]):
        bands, indices = B.forward(image, only=only), np.arange(B.n_bands)[only]
        np.testing.assert_array_equal(bands, every.take(indices, axis), strict=True)
        error = np.linalg.norm(bands - defined.take(indices, axis))
        assert error < tolerance(dtype) * np.linalg.norm(image)


@given(band_transforms(), dtypes, batches, generators, st.data())
def test_dot_test_with_only(B, dtype, batch, rng, data):
    image = image_for(B, rng, dtype, batch)
    for only in (some_bands(B, data), B.scale == B.scale[-1]):
        found = B.forward(image, only=only)
        bands = noise(rng, found.shape, found.dtype)
        back = B.adjoint(bands, only=only)
        assert (back.shape, back.dtype) == (image.shape, image.dtype)
        gap = np.vdot(bands.astype(complex), found) - np.vdot(back.astype(complex), image)
        bound = tolerance(dtype) * np.sqrt(energy(image) * energy(bands))
        assert abs(gap.real if B.analytic else gap) <= bound


@given(band_transforms(), dtypes, batches, generators)
def test_each_yields_every_band_of_the_definition_once(B, dtype, batch, rng):
    image = image_for(B, rng, dtype, batch)
    indices, bands = zip(*sorted(B.each(image), key=lambda pair: pair[0]), strict=True)
    assert indices == tuple(range(B.n_bands))
    stacked = np.stack(bands, len(batch))
    np.testing.assert_array_equal(stacked, B.forward(image), strict=True)
    assert relative_error(stacked, by_definition(B, image)) < tolerance(dtype)


def test_an_analytic_band_has_the_documented_modulus_phase_and_noise():
    B, A = (ShearletBands((64, 64), borders="periodic", analytic=each) for each in (False, True))
    column = np.arange(64) * np.ones((64, 1))
    (i,) = np.flatnonzero((B.scale == 3) & (B.direction[:, 0] == 0))
    assert B.direction[i].tolist() == [0, 1]
    np.testing.assert_allclose(abs(A.forward(np.cos(np.pi / 2 * column))[i]), 0.5**0.5)
    rising, ridge = np.sign(np.sin(np.pi * (column - 32) / 32).round(9)), 1.0 * (column == 32)
    assert np.angle(A.forward(rising)[i, 0, 32]) == pytest.approx(-np.pi / 2)
    assert np.angle(A.forward(ridge)[i, 0, 32]) == pytest.approx(0, abs=1e-12)
    atom = A.atom(i)
    for part in (atom.real, atom.imag):
        assert np.linalg.norm(part) == pytest.approx(A.noise_level[i] / 2**0.5, rel=0.01)
    # Only the blend at the rim, where a window meets its opposite, keeps this from being exact.
    image, coarse = noise(np.random.default_rng(0), B.shape), np.isin(B.scale, [1, 2])
    real = B.forward(image, only=coarse)
    assert relative_error(A.forward(image, only=coarse).real, real / 2**0.5) < 1e-12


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


@pytest.mark.parametrize("shape", [(6, 20), (3, 4, 5)])
def test_the_bands_are_read_within_bounds_from_a_reversed_batch(shape):
    B = ShearletBands(shape, shears=(1,))
    images = np.random.default_rng(0).standard_normal((3, *shape))
    np.testing.assert_allclose(B.adjoint(B.forward(images)[::-1]), images[::-1], atol=1e-12)
