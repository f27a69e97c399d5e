"""The lines of Section 4.1 of the paper, and the symmetries of the transform."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
from shearnb import ShearletTransform, reference
from strategies import designs, generators, noise, oversamplings, ramps, sides, transforms


@given(st.sampled_from([64, 96, 128]), st.sampled_from([2, 4, 8]), ramps, st.integers(-7, 7))
def test_a_line_of_slope_t_peaks_at_shear_2_to_the_j_times_t(n, oversampling, nu, eighths):
    t, (v, u) = eighths / 8, np.mgrid[-n // 2 : n // 2, -n // 2 : n // 2]
    image = np.sinc(v - t * u)  # a line without the aliasing of rounded pixels
    T = ShearletTransform((n, n), oversampling=oversampling, nu=nu)
    for picture, cones, (dv, du) in ((image, (11, 12), (t, 1)), (image.T, (21, 22), (1, t))):
        c = T.forward(picture)
        peak = max((key for key in c if key[1] == 3), key=lambda key: np.abs(c[key]).max())
        assert peak[0] in cones
        assert peak[2] == 2**3 * t
        assert T.orientation(peak) == pytest.approx(np.degrees(np.arctan2(dv, du)) % 180)


@pytest.mark.slow
def test_section_4_1_has_the_aligned_coefficients_grow_but_only_the_weights_make_them():
    """The slopes that docs/differences.md states, from the reference and from the fast code."""
    image, scales = np.zeros((512, 512)), [1, 2, 3, 4]
    image[256] = 1

    def slope(c, cone, shears):
        peaks = [max(np.abs(c[cone, j, s]).max() for s in shears(2**j)) for j in scales]
        return pytest.approx(np.polyfit(scales, np.log2(peaks), 1)[0], abs=0.005)

    fast = ShearletTransform(image.shape, weights=None).forward(image)
    for plain in (fast, reference.window(reference.ppft(image))):
        assert slope(plain, 11, lambda top: [0]) == -0.40  # the paper claims at least +0.5
        assert slope(plain, 11, lambda top: range(1, top + 1)) == -1.08
        assert slope(plain, 21, lambda top: range(-top, top + 1)) == -1.37
    weighted = ShearletTransform(image.shape).forward(image)
    assert slope(weighted, 11, lambda top: [0]) == 0.55  # a regression value


@given(transforms(weights=designs), generators)
def test_a_real_images_opposite_cones_are_conjugate_twins(T, rng):
    image = noise(rng, T.shape)
    halved, whole = T.forward(image), T.forward(image.astype(complex))
    assert halved.nbytes < whole.nbytes
    for (cone, j, s), tile in whole.items():
        rows, columns = np.indices(tile.shape)
        opposite = whole[cone + (1 if cone % 2 else -1), j, s]
        np.testing.assert_allclose(tile, opposite[-rows, -columns].conj(), atol=1e-12)
        np.testing.assert_allclose(halved[cone, j, s], tile, atol=1e-12)


@given(sides, oversamplings, designs, generators)
def test_transposing_swaps_the_sectors(n, oversampling, design, rng):
    T = ShearletTransform((n, n), oversampling=oversampling, weights=design)
    image = noise(rng, (n, n), complex)
    c, transposed = T.forward(image), T.forward(image.T)
    np.testing.assert_allclose(transposed.lowpass, c.lowpass[::-1], atol=1e-12)
    for cone, j, s in direct_sums.keys(n, oversampling):
        swapped = cone + (10 if cone < 20 else -10)
        np.testing.assert_allclose(transposed[swapped, j, s], c[cone, j, s], atol=1e-12)
