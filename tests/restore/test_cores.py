"""The steps of the denoiser against direct sums, and the blocks that large planes are cut into."""

import itertools

import numpy as np
import pytest
import scipy.ndimage
from hypothesis import given
from hypothesis import strategies as st
from skimage import data

import shearnb
from shearnb._bands import Design, mirrored_variances
from shearnb._kernels.restore.shrinkage import Stencil, fill_energies, keep_noise
from shearnb._restore.shrinking import blocks
from shearnb._restore.shrinking.recipes import Search
from shearnb._restore.shrinking.similar import average_similar
from shearnb._runtime import threads
from strategies import generators, noise

volumes = st.tuples(st.integers(1, 4), st.integers(1, 9), st.integers(1, 70))


@given(volumes, st.booleans(), st.sampled_from([0, 0.4]), generators)
def test_shrinking_by_a_stencil(shape, cubed, trust, rng):
    band, pilot = noise(rng, (2, *shape), np.float32)
    factors = [rng.uniform(0.5, 2, side).astype(np.float32) for side in shape]
    steps, weights = rng.integers(-2, 3, (6, 3)), rng.random(6, np.float32)
    energy = pilot.astype(float) ** 2 * np.einsum("i,j,k->ijk", *factors)
    total = sum(
        weight * scipy.ndimage.shift(energy, -step, order=0, mode="nearest")
        for step, weight in zip(steps, weights, strict=True)
    )
    expected = (band - trust * pilot) / (1 + total ** (3 if cubed else 1))

    padded = np.add(shape, 4)
    flat, strides = np.zeros(padded.prod() + 64, np.float32), (padded[1:].prod(), padded[2])
    fill_energies(pilot, *factors, flat[:-64].reshape(padded))
    stencil = Stencil(flat, (steps + 2) @ (*strides, 1), weights)
    room = np.empty(shape[2] + 64, np.float32)
    keep_noise(band, pilot, np.float32(trust), stencil, strides, np.float32(cubed), room)
    np.testing.assert_allclose(band, expected, rtol=1e-5, atol=1e-5)


@given(st.integers(1, 3), st.integers(1, 3), st.integers(13, 40), generators)
def test_the_mean_of_similar_pixels(depth, radius, width, rng):
    pilot, noisy = noise(rng, (2, depth, 14, width), np.float32)
    means = average_similar(noisy, pilot, Search(radius, 2.0, 0.3), 1)
    for z, y, x in rng.integers((0, 5, 5), (depth, 9, width - 5), (5, 3)):
        total, weights = 0.3 * pilot[z, y, x], 0.3
        for k, i, j in itertools.product(range(-radius, radius + 1), repeat=3):
            if 0 < k * k + i * i + j * j <= radius * (radius + 1) and 0 <= z + k < depth:
                here = pilot[z, y - 2 : y + 3, x - 2 : x + 3]
                there = pilot[z + k, y + i - 2 : y + i + 3, x + j - 2 : x + j + 3]
                weight = max(1 - np.mean((here - there) ** 2) / 2.0**2, 0) ** 4
                total, weights = total + weight * noisy[z + k, y + i, x + j], weights + weight
        assert means[z, y, x] == pytest.approx(total / weights, abs=1e-5)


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
    monkeypatch.setitem(blocks.MOST_PIXELS, ndim, clean.size // 2**ndim)
    cut, middle = shearnb.denoise(noisy, 25), np.s_[len(clean) // 2 - 1 : len(clean) // 2 + 1]
    assert not np.array_equal(cut, whole)
    assert np.std((cut - clean)[middle]) < 1.02 * np.std((whole - clean)[middle])


@pytest.mark.parametrize("shape", [(37, 150), (9, 20, 33)])
def test_results_do_not_depend_on_the_number_of_workers(shape, monkeypatch):
    noisy = noise(np.random.default_rng(0), shape).cumsum(axis=-1)
    monkeypatch.setattr(threads, "_POINTS_PER_WORKER", 1)
    np.testing.assert_array_equal(*(shearnb.denoise(noisy, 1, workers=n) for n in (1, 3)))
