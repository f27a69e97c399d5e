"""shearnb.inpaint: its masks, channels and units."""

import numpy as np
import pytest
import scipy.ndimage
from pictures_for_restoring import balls, decibels_ahead, picture
from skimage import data
from skimage.restoration import inpaint_biharmonic

import shearnb
from shearnb import inpaint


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
    for i in range(3):
        np.testing.assert_array_equal(result[..., i], inpaint(clean[..., i], mask[..., i]))
    np.testing.assert_array_equal(inpaint(clean.T, mask.T, channel_axis=0).shape, clean.T.shape)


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
        (np.ma.masked_equal([[1, 2]], 1), None, ValueError, "getmaskarray"),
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
