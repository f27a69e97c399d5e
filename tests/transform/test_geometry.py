"""Section 4 of the paper (lines and shears), and the symmetries of the transform."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import direct_sums
from shearnb import ShearletTransform, ppft
from strategies import designs, generators, noise, oversamplings, ramps, sides, transforms

slopes = st.builds(Fraction, st.integers(-3, 3), st.just(4))


def line(n, t):
    """I(u, v) = δ(tu − v): the pixels that lie exactly on the line."""
    v, u = np.mgrid[-n // 2 : n // 2, -n // 2 : n // 2]
    return (u * t.numerator == v * t.denominator).astype(float)


@given(
    st.sampled_from([32, 64]),
    oversamplings,
    st.sampled_from(["choice1", "choice2", None]),
    ramps,
    slopes.filter(bool),
    generators,
)
def test_proposition_4_1_shearing_shifts_the_shear_index(n, oversampling, design, nu, t, rng):
    image, sheared, band = np.zeros((n, n)), np.zeros((n, n)), np.arange(-n // 8, n // 8) + n // 2
    for u in range(-n // 2, n // 2, t.denominator):  # only these columns move by whole pixels
        image[band, u + n // 2] = sheared[band + int(t * u), u + n // 2] = noise(rng, len(band))
    T = ShearletTransform((n, n), oversampling=oversampling, weights=design, nu=nu)
    before, after = T.forward(image), T.forward(sheared)
    pairs = [
        ((cone, j, s), (cone, j, int(s + 2**j * t)))
        for cone, j, s in before
        if cone < 20 and j > 0 and (2**j * t).denominator == 1
        if max(abs(s), abs(s + 2**j * t)) < 2**j
    ]
    assert len(pairs) > 10
    for old, new in pairs:
        assert np.abs(after[new] - before[old]).max() < 1e-13 * np.abs(before[old]).max()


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


@given(sides, oversamplings)
def test_section_4_1_bounds_on_the_transform_of_a_horizontal_line(n, oversampling):
    moduli = np.abs(ppft(line(n, Fraction(0)), oversampling=oversampling))
    period, ell = oversampling * n + 1, np.arange(-n // 2, n // 2 + 1)
    k = np.abs(np.arange(period) - period // 2)[:, None]
    np.testing.assert_allclose(moduli[:, period // 2], n)
    np.testing.assert_allclose(moduli[0, :, n // 2], n)
    assert np.all(moduli[1] * 2 * k <= period * (1 + 1e-12))
    assert np.all(moduli[0] * 4 * k * np.abs(ell) <= period * n * (1 + 1e-12))


@given(st.integers(1, 6), oversamplings, slopes)
def test_section_4_1_bounds_on_the_transform_of_a_sloped_line(eighth, oversampling, t):
    """With t = p/q the line has a pixel in every q-th column, so its transform has period 1/q.

    The paper ignores that aliasing. Its bounds hold up to half of the first period.
    """
    n, q = 8 * eighth, t.denominator
    moduli = np.abs(ppft(line(n, t), oversampling=oversampling))
    period, ell = oversampling * n + 1, np.arange(-n // 2, n // 2 + 1)
    k = np.abs(np.arange(period) - period // 2)[:, None]
    np.testing.assert_allclose(moduli[0, :, int(t * n / 2) + n // 2], n / q)
    for sector, slant in enumerate([2 * ell / n - float(t), 1 - 2 * ell / n * float(t)]):
        frequency = k * np.abs(slant) / period
        unaliased = q * frequency <= 0.5
        assert np.all((moduli[sector] * 2 * frequency)[unaliased] <= 1 / q + 1e-12)


@given(st.sampled_from([32, 64, 128]), st.sampled_from([2, 4, 8]), ramps)
def test_section_4_1_upper_bounds_on_the_coefficients_of_a_horizontal_line(n, oversampling, nu):
    T = ShearletTransform((n, n), oversampling=oversampling, weights=None, nu=nu)
    c, common = T.forward(line(n, Fraction(0))), (oversampling * n + 1) * n * np.log(2)
    off_the_seams = [(cone, j, s) for cone, j, s in c if j >= 0 and abs(s) < 2**j]
    assert len(off_the_seams) > 100
    for cone, j, s in off_the_seams:
        bound = common / 2**j if cone > 20 else common * np.log(n / 2)
        if cone < 20 and s == 0:
            bound += (4 ** (j + 1) * oversampling / 2 + 1) * n
        tile = c[cone, j, s]
        assert np.abs(tile).max() <= bound / np.sqrt(tile.size)


def test_section_4_1_has_the_aligned_coefficients_grow_but_only_the_weights_make_them():
    """The slopes are those of a separate NumPy model, to the digits that it gave."""
    image, scales = line(512, Fraction(0)), [1, 2, 3, 4]

    def slope(c, cone, shears):
        peaks = [max(np.abs(c[cone, j, s]).max() for s in shears(2**j)) for j in scales]
        return pytest.approx(np.polyfit(scales, np.log2(peaks), 1)[0], abs=0.005)

    plain = ShearletTransform(image.shape, weights=None).forward(image)
    assert slope(plain, 11, lambda top: [0]) == -0.40  # the paper claims at least +0.5
    assert slope(plain, 11, lambda top: range(1, top + 1)) == -1.08
    assert slope(plain, 21, lambda top: range(-top, top + 1)) == -1.37
    assert slope(ShearletTransform(image.shape).forward(image), 11, lambda top: [0]) == 0.55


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
