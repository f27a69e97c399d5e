"""shearnb.inpaint: its masks, channels and units, and its lead over smooth filling."""

import warnings

import numpy as np
import pytest
import scipy.interpolate
import scipy.ndimage
from pictures_for_restoring import balls, decibels_ahead, picture, rms
from skimage import data
from skimage.restoration import inpaint_biharmonic

import shearnb
from shearnb import inpaint
from shearnb._restore.filling import windows


def holes(shape, share=0.4):
    return np.random.default_rng(4).random(shape) < share


@pytest.mark.parametrize("name", ["camera", "coffee", "volume"])
def test_holes_are_filled_better_than_by_the_nearest_pixel(name):
    clean = balls((14, 20, 17)) if name == "volume" else picture(name)[:64, 20:91]
    mask = holes(clean.shape[:2] if name == "coffee" else clean.shape)
    image = clean.copy()
    image[mask] = 1e9
    image.flags.writeable = False
    result = inpaint(image, mask)
    np.testing.assert_array_equal(result[~mask], clean[~mask])
    nearest = scipy.ndimage.distance_transform_edt(mask, return_indices=True)[1]
    assert decibels_ahead(result, clean[tuple(nearest)], clean) > 1


def test_nan_marks_the_holes_of_each_channel():
    clean = picture("coffee")[:20, :24]
    mask = holes(clean.shape) & [True, False, True]
    result = inpaint(np.where(mask, np.nan, clean))
    np.testing.assert_array_equal(result[~mask], clean[~mask])
    np.testing.assert_array_equal(result, inpaint(clean, mask))
    first = inpaint(*(np.moveaxis(each, 2, 0) for each in (clean, mask)), channel_axis=0)
    np.testing.assert_array_equal(np.moveaxis(first, 0, 2), result)


def alone(image, mask):
    return np.dstack([inpaint(image[..., i], mask[..., i]) for i in range(3)])


def test_related_channels_fill_each_other():
    clean = picture("astronaut")[:40, :48]
    mask = holes(clean.shape)
    assert decibels_ahead(inpaint(clean, mask), alone(clean, mask), clean) > 3


def test_unrelated_channels_do_each_other_little_harm():
    clean = np.dstack([picture(name)[50:114, 50:114] for name in ("camera", "coins", "cat")])
    mask = holes(clean.shape)
    assert decibels_ahead(inpaint(clean, mask), alone(clean, mask), clean) > -0.5


@pytest.mark.parametrize(("dtype", "scale"), [("f4", 1.3e36), ("f8", 7e305), ("f8", 1e-300)])
def test_channels_at_the_ends_of_their_type_stay_finite(dtype, scale):
    clean = picture("coffee")[:20, :24]
    result = inpaint((clean * scale).astype(dtype), holes(clean.shape))
    assert rms(result / scale - clean) < 0.5 * clean.std()


def test_a_transparent_hole_becomes_opaque():
    image = np.dstack([picture("coffee")[:20, :24], np.full((20, 24), 255)])
    image[5:9, 5:9] = 0
    assert (inpaint(image, image[..., 3] == 0)[..., 3] == 255).all()


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e9)])
def test_units_do_not_matter(scale, offset):
    clean = picture("cat")[:24, :30]
    mask = holes(clean.shape)
    result = (inpaint(clean * scale + offset, mask) - offset) / scale
    np.testing.assert_allclose(result, inpaint(clean, mask), atol=0.5)


@pytest.mark.parametrize(("dtype", "expected"), [("u1", "f8"), ("f2", "f4"), ("f4", "f4")])
def test_the_type_and_an_empty_mask(dtype, expected):
    image = picture("cat")[:9, :7].astype(dtype)
    assert inpaint(image, 255 * holes(image.shape)).dtype == expected
    result = inpaint(image)
    assert not np.shares_memory(result, image)
    np.testing.assert_array_equal(result, image.astype(expected), strict=True)


def test_one_known_pixel_fills_all():
    assert (inpaint([[np.nan, 7], [np.nan, np.nan]]) == 7).all()


@pytest.mark.parametrize(
    ("image", "mask", "error", "message"),
    [
        (np.zeros((4, 5)), np.ones((4, 5), bool), ValueError, "mask covers every pixel"),
        (np.full((4, 5), np.nan), None, ValueError, "NaN stands at every pixel"),
        (np.zeros((4, 5)), np.ones((5, 4), bool), ValueError, "shape"),
        ([[1, np.nan, 3]], [[True, False, False]], ValueError, "finite"),
        ([[1, np.nan, np.inf]], None, ValueError, "finite"),
        (np.broadcast_to(0.0, (10**7, 10**7)), None, shearnb.TooLargeError, "bytes"),
    ],
)
def test_bad_input_is_named(image, mask, error, message):
    with pytest.raises(error, match=message):
        inpaint(image, mask)


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["scattered", "scratches"])
def test_ahead_of_biharmonic_inpainting(damage):
    clean = data.camera()[60:188, 180:308].astype(float)
    rows, columns = np.indices(clean.shape)
    scattered = np.random.default_rng(0).random(clean.shape) < 0.8
    mask = scattered if damage == "scattered" else (rows + 2 * columns) % 61 < 7
    ours, theirs = shearnb.inpaint(clean * ~mask, mask), inpaint_biharmonic(clean * ~mask, mask)
    assert np.linalg.norm(ours - clean) < np.linalg.norm(theirs - clean)


def test_an_edge_is_carried_across_a_hole():
    rows, columns = np.indices((64, 64))
    clean, mask = np.tanh(rows - 0.6 * columns - 12), np.hypot(rows - 32, columns - 32) < 6
    ours, theirs = shearnb.inpaint(clean * ~mask, mask), inpaint_biharmonic(clean * ~mask, mask)
    assert np.linalg.norm(ours - clean) < np.linalg.norm(theirs - clean)


def disc(shape, centre, radius):
    return np.linalg.norm(np.moveaxis(np.indices(shape), 0, -1) - centre, axis=-1) < radius


def corners(shape):
    mask = np.zeros(shape, bool)
    mask[np.ix_(*[[0, -1]] * len(shape))] = True
    return mask


DAMAGE = {
    "lone pixels": lambda shape: corners(shape) | holes(shape, 0.01),
    "sparse samples": lambda shape: holes(shape, 0.98),
    "a hole": lambda shape: disc(shape, np.divide(shape, 2), 9),
    "a corner": lambda shape: disc(shape, 0, 14),
    "a border": lambda shape: np.indices(shape)[0] < 5,
}


@pytest.mark.parametrize("shape", [(45, 70), (14, 25, 22)])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_constant_and_a_ramp_come_back(shape, damage):
    mask = DAMAGE[damage](shape)
    assert (inpaint(np.where(mask, np.nan, 0.3)) == 0.3).all()
    ramp = np.tensordot([1.5, -0.7, 0.2][: len(shape)], np.indices(shape), 1)
    # The work is done in single precision.
    np.testing.assert_allclose(inpaint(ramp * ~mask, mask), ramp, atol=1e-5 * np.ptp(ramp))


def terrain(side):
    """Its amplitudes fall as f^−2.2, for which a thin plate is nearly the best there is."""
    radii = np.hypot(*np.meshgrid(*[np.fft.fftfreq(2 * side)] * 2))
    radii[0, 0] = np.inf
    noise = np.random.default_rng(0).standard_normal(radii.shape)
    return np.fft.ifft2(np.fft.fft2(noise) * radii**-2.2).real[:side, :side]


def small_holes(shape):
    return scipy.ndimage.distance_transform_edt(~holes(shape, 0.002)) < 4


@pytest.mark.parametrize("damage", [*DAMAGE.values(), small_holes], ids=[*DAMAGE, "small holes"])
def test_smooth_data_are_filled_as_well_as_by_biharmonic_inpainting(damage):
    clean = terrain(96)
    mask = damage(clean.shape)
    damaged = clean * ~mask
    assert decibels_ahead(inpaint(damaged, mask), inpaint_biharmonic(damaged, mask), clean) > -0.5


def test_lone_pixels_are_filled_better_than_by_biharmonic_inpainting():
    clean = picture("camera")
    mask = holes(clean.shape, 0.01)
    assert decibels_ahead(inpaint(clean, mask), inpaint_biharmonic(clean, mask), clean) > 0


def test_missing_slices_are_filled_better_than_by_a_spline():
    clean, known = balls((20, 24, 24)), [z for z in range(20) if z not in (6, 11, 12)]
    damaged = np.full(clean.shape, np.nan)
    damaged[known] = clean[known]
    spline = scipy.interpolate.CubicSpline(known, clean[known])(range(20))
    assert decibels_ahead(inpaint(damaged), spline, clean) > 0


def test_a_hole_that_no_window_holds_is_filled_as_if_whole(monkeypatch):
    clean = terrain(128)
    mask = disc(clean.shape, 64, 50)
    whole = inpaint(clean, mask)
    monkeypatch.setitem(windows.MOST_PIXELS, 2, 56**2)
    assert len(windows.windows_of(mask)) > 3
    assert decibels_ahead(inpaint(clean, mask), whole, clean) > -0.5
    ramp = np.add.outer(np.arange(128.0), np.arange(128))
    np.testing.assert_allclose(inpaint(ramp, mask), ramp, atol=1e-5 * np.ptp(ramp))


@pytest.mark.parametrize("radius", [1, 4, 10])
def test_damage_64_pixels_away_changes_a_filling_by_under_2_percent(radius):
    clean = picture("camera")[:176, :176]
    near = disc(clean.shape, 88, radius)
    around = holes(clean.shape) & ~scipy.ndimage.maximum_filter(near, 129)
    change = inpaint(clean, near | around) - inpaint(clean, near)
    assert abs(change[near]).max() < 0.02 * np.ptp(clean)


def test_pixels_far_from_the_damage_are_not_read():
    clean = picture("camera")
    mask = disc(clean.shape, (40, 150), 6) | disc(clean.shape, (150, 30), 1)
    other = np.where(scipy.ndimage.maximum_filter(mask, 65), clean, 1e9)
    np.testing.assert_array_equal(inpaint(other, mask)[mask], inpaint(clean, mask)[mask])


SPARED = {
    "a hole": lambda shape: disc(shape, 20, 4),
    "a scratch": lambda shape: np.indices(shape)[1] == 9,
    "a few dead pixels": lambda shape: holes(shape, 0.003),
}


@pytest.mark.parametrize("damage", SPARED)
def test_an_inverted_mask_is_named(damage):
    image = picture("cat")[:40, :48]
    mask = ~SPARED[damage](image.shape)
    with pytest.warns(RuntimeWarning, match="inverted") as caught:
        inpaint(image, mask)
    assert [each.filename for each in caught] == [__file__]
    with warnings.catch_warnings(action="error"):  # as the warning advises
        inpaint(image * ~mask, mask)
        inpaint(np.where(mask, np.nan, image), mask)


def test_sparse_samples_differ_from_an_inverted_mask_of_stuck_pixels():
    image = picture("cat")[:40, :48]
    mask = holes(image.shape, 0.98)
    with warnings.catch_warnings(action="error"):
        inpaint(image, mask)
    with pytest.warns(RuntimeWarning, match="inverted"):
        inpaint(np.where(mask, image, 255), mask)
