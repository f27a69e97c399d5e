"""The steps of the denoiser against direct sums, and the blocks that large planes are cut into."""

import itertools

import numpy as np
import pytest
import scipy.fft
import scipy.ndimage
from hypothesis import given
from hypothesis import strategies as st
from skimage import data

import shearnb
from shearnb._bands import Design, mirrored_variances, pixels_of
from shearnb._kernels.restore.cell_sums import add_down_cells
from shearnb._kernels.restore.curve import squared_curve
from shearnb._kernels.restore.shrinkage import (
    Precision,
    Stencil,
    fill_energies,
    keep_noise,
    keep_noise_by_pilot,
)
from shearnb._restore.noise.cells import local_brightness
from shearnb._restore.noise.grids import Grids
from shearnb._restore.shrinking import blocks
from shearnb._restore.shrinking.recipes import Search
from shearnb._restore.shrinking.similar import average_similar
from shearnb._runtime import threads
from strategies import generators, noise

volumes = st.tuples(st.integers(1, 4), st.integers(1, 9), st.integers(1, 70))


def some_precision(rng, shape, varies):
    """The factors, and their product."""
    factors = [rng.uniform(0.5, 2, side).astype(np.float32) for side in shape]
    by_pixel = rng.uniform(0.5, 2, shape if varies else (1, 1, shape[2])).astype(np.float32)
    return Precision(*factors, by_pixel), np.einsum("i,j,k->ijk", *factors) * by_pixel


@given(volumes, st.booleans(), generators)
def test_shrinking_by_a_stencil(shape, varies, rng):
    band, (precision, product) = noise(rng, shape, np.float32), some_precision(rng, shape, varies)
    steps, weights = rng.integers(-2, 3, (6, 3)), rng.random(6, np.float32)
    energy = 0.5 * band.astype(float) ** 2 * product
    total = sum(
        weight * scipy.ndimage.shift(energy, -step, order=0, mode="nearest")
        for step, weight in zip(steps, weights, strict=True)
    )
    expected = band / (1 + total**3)

    padded = np.add(shape, 4)
    flat, strides = np.zeros(padded.prod() + 64, np.float32), (padded[1:].prod(), padded[2])
    fill_energies(band, np.float32(0.5), precision, flat[:-64].reshape(padded), (0, padded[0]))
    stencil = Stencil(flat, (steps + 2) @ (*strides, 1), weights)
    keep_noise(band, stencil, strides, np.empty(shape[2] + 64, np.float32), (0, shape[0]))
    np.testing.assert_allclose(band, expected, rtol=1e-5, atol=1e-5)


@given(volumes, st.booleans(), generators)
def test_shrinking_by_a_pilot(shape, varies, rng):
    band, pilot = noise(rng, (2, *shape), np.float32)
    precision, product = some_precision(rng, shape, varies)
    expected = (band - 0.25 * pilot) / (1 + 0.5 * pilot.astype(float) ** 2 * product)
    keep_noise_by_pilot(band, pilot, np.float32(0.25), np.float32(0.5), precision, (0, shape[0]))
    np.testing.assert_allclose(band, expected, rtol=1e-5, atol=1e-5)


@given(st.integers(1, 3), st.integers(1, 3), st.integers(1, 2), st.integers(13, 40), generators)
def test_the_mean_of_similar_pixels(depth, radius, stride, width, rng):
    planes = noise(rng, (2, depth, 14, width), np.float32)
    noisy, pilot = planes.copy()
    variance = rng.uniform(0.5, 2, pilot.shape).astype(np.float32) if width % 2 else None
    average_similar(planes, Search(radius, stride, 2.0, 0.3), variance, 1)
    for z, y, x in rng.integers((0, 5, 5), (depth, 9, width - 5), (5, 3)):
        total, weights = 0.3 * pilot[z, y, x], 0.3
        limit = 2.0**2 * (1 if variance is None else variance[z, y, x])
        for k, i, j in itertools.product(range(-radius, radius + 1), repeat=3):
            square = k * k + i * i + j * j
            taken = [depth > 1 or (i + j) % 2 or square == 2, k % 2 == i % 2 == j % 2 == 0][
                stride - 1
            ]
            if taken and 0 < square <= radius * (radius + 1) and 0 <= z + k < depth:
                here = pilot[z, y - 2 : y + 3, x - 2 : x + 3]
                there = pilot[z + k, y + i - 2 : y + i + 3, x + j - 2 : x + j + 3]
                weight = max(1 - np.mean((here - there) ** 2) / limit, 0) ** 4
                total, weights = total + weight * noisy[z + k, y + i, x + j], weights + weight
        assert planes[1, z, y, x] == pytest.approx(total / weights, abs=1e-5)


@pytest.mark.parametrize("shape", [(48, 70), (50, 24), (24, 26, 40)])
def test_the_halved_grid_holds_the_low_cosines(shape):
    image = noise(np.random.default_rng(0), shape, np.float32)
    whole, half = Grids(shape, (1, 1, 1)).all
    spectra = half.spectra(whole.filtering.spectrum(image[None], 1))
    low = scipy.fft.dctn(image, norm="ortho")[tuple(slice(side // 2) for side in shape)]
    expected = scipy.fft.idctn(low, norm="ortho")
    np.testing.assert_allclose(pixels_of(half.filtering, spectra, 1)[0], expected, atol=1e-5)


def test_the_variance_of_noise_along_a_mirrored_border():
    """A band's variance is the sum of its squared responses to every pixel."""
    B = shearnb.ShearletBands((24, 48), shears=(1, 1))
    exact = np.sum(B.forward(np.eye(24 * 48).reshape(-1, 24, 48)) ** 2, axis=0)
    design = Design(B.shape, B.shears, "symmetric", False)
    for orbit, factors in zip(
        design.orbits, mirrored_variances(design, np.dtype("f4")), strict=True
    ):
        # The model leaves out the blend, which oblique bands of the finest scale reach.
        rtol = 0.25 if orbit.scale == 2 and len(orbit.bands) > 1 else 0.02
        for band in orbit.bands:
            np.testing.assert_allclose(np.outer(*factors)[:, 24], exact[band, :, 24], rtol=rtol)


@given(st.lists(st.integers(1, 5000), min_size=2, max_size=3))
def test_blocks_cover_each_pixel_once_and_keep_their_rims(shape):
    shape = tuple(shape) if len(shape) == 2 else tuple(side // 6 + 1 for side in shape)
    found, rim = blocks.blocks_of(shape), blocks.RIM[len(shape)]
    for axis, side in enumerate(shape):
        pieces = {(b.inner[axis].start, b.inner[axis].stop): b for b in found}
        assert [start for start, _ in pieces] == [0, *[stop for _, stop in pieces][:-1]]
        assert max(pieces)[1] == side
        for (start, stop), block in pieces.items():
            outer = range(side)[block.outer[axis]]
            assert outer[block.kept[axis]] == range(start, stop)
            assert outer.start <= max(start - rim, 0)
            assert outer.stop >= min(stop + rim, side)


@pytest.mark.slow
@pytest.mark.parametrize("ndim", [2, 3])
def test_blocks_leave_no_seams(ndim, monkeypatch):
    clean = data.camera()[:400, :400].astype(float)
    if ndim == 3:
        clean = np.stack([clean[100 + i : 172 + i, 180:252] for i in range(72)])
    noisy = clean + 25 * noise(np.random.default_rng(0), clean.shape)
    whole = shearnb.denoise(noisy, 25)
    monkeypatch.setitem(blocks.BLOCK_PIXELS, ndim, clean.size // 2**ndim)
    cut, middle = shearnb.denoise(noisy, 25), np.s_[len(clean) // 2 - 1 : len(clean) // 2 + 1]
    assert not np.array_equal(cut, whole)
    assert np.std((cut - clean)[middle]) < 1.02 * np.std((whole - clean)[middle])


@pytest.mark.parametrize("shape", [(37, 150), (9, 20, 33)])
def test_results_do_not_depend_on_the_number_of_workers(shape, monkeypatch):
    noisy = noise(np.random.default_rng(0), shape).cumsum(axis=-1)
    monkeypatch.setattr(threads, "_POINTS_PER_WORKER", 1)
    np.testing.assert_array_equal(*(shearnb.denoise(noisy, 1, workers=n) for n in (1, 3)))


@pytest.mark.parametrize(("depth", "height"), [(1, 1), (1, 16), (4, 3)])
def test_the_sums_down_cells_are_the_direct_ones(depth, height):
    band = np.random.default_rng(0).standard_normal((2 * depth + 1, 3 * height + 2, 41), "f4")
    squares, sizes = np.ones((2, 2, 3, 37), "f4")
    add_down_cells(band, depth, height, squares, sizes)
    for i, j, x in np.ndindex(squares.shape):
        values = band[i * depth : (i + 1) * depth, j * height : (j + 1) * height, x].astype(float)
        assert squares[i, j, x] == pytest.approx(1 + np.sum(values**2), rel=1e-5)
        assert sizes[i, j, x] == pytest.approx(1 + np.sum(abs(values)), rel=1e-5)


@pytest.mark.parametrize("shape", [(1, 1), (2, 9), (20, 31), (1, 5, 2), (6, 7, 8)])
def test_the_local_brightness_is_a_mean_over_a_mirrored_box(shape):
    plane = np.random.default_rng(0).standard_normal(shape)
    expected = scipy.ndimage.uniform_filter(plane, 5 if len(shape) == 2 else 3)
    np.testing.assert_allclose(local_brightness(plane), expected, atol=1e-12)


@pytest.mark.parametrize("knots", [[-3, -1, 0.5, 2, 9], [-1, 1, 1, 4, 4], [0, 0, 0, 0, 0]])
def test_the_squared_curve_is_that_of_linear_interpolation(knots):
    """A model may repeat a knot, with another factor too."""
    brightness = 5 * np.random.default_rng(0).standard_normal((3, 37), "f4")
    factors, out = 2 + np.sin(np.arange(5)), np.empty_like(brightness)
    squared_curve(brightness, np.array(knots, float), factors, out)
    np.testing.assert_allclose(out, np.interp(brightness, knots, factors) ** 2, rtol=1e-5)
