"""Arrays that carry their own mask, and axes that can be mistaken."""

import numpy as np
import pytest
from pictures_for_restoring import noisy, picture, rms

import shearnb


def of_astropy(kind):
    def make(data, mask):
        if kind == "CCDData":
            return pytest.importorskip("astropy.nddata").CCDData(data, mask=mask, unit="adu")
        return pytest.importorskip("astropy.utils.masked").Masked(data, mask=mask)

    return make


def of_dask(data, mask):
    return pytest.importorskip("dask.array").from_array(np.ma.array(data, mask=mask), chunks=20)


MAKERS = {
    "numpy": lambda data, mask: np.ma.array(data, mask=mask),
    "a list of rows": lambda data, mask: list(np.ma.array(data, mask=mask)),
    "CCDData": of_astropy("CCDData"),
    "Masked": of_astropy("Masked"),
    "dask": of_dask,
}


@pytest.mark.parametrize("kind", MAKERS)
def test_restoring_honours_the_mask_and_the_transforms_refuse_it(kind):
    data, mask = noisy(picture("camera")[:48, :56], 10), np.zeros((48, 56), bool)
    mask[10:14, 20:30] = True
    data[mask] = -9999
    masked = MAKERS[kind](data, mask)
    result = shearnb.denoise(masked)
    np.testing.assert_array_equal(result.mask, mask)
    np.testing.assert_array_equal(result.data, shearnb.denoise(data, mask=mask))
    np.testing.assert_array_equal(shearnb.inpaint(masked), shearnb.inpaint(data, mask))
    assert shearnb.estimate_noise(masked) == shearnb.estimate_noise(data, mask=mask)
    assert shearnb.fit_noise(masked).sigma == shearnb.fit_noise(data, mask=mask).sigma
    assert shearnb.fit_noise(noisy(data, 3), clean=masked).sigma == pytest.approx(3, rel=0.06)
    more = np.eye(*mask.shape, dtype=bool)
    np.testing.assert_array_equal(shearnb.inpaint(masked, more), shearnb.inpaint(data, mask | more))
    for transform in (shearnb.ShearletBands, shearnb.ShearletTransform):
        with pytest.raises(ValueError, match="40 masked values"):
            transform(data.shape).forward(masked)
    assert type(shearnb.denoise(MAKERS[kind](data, mask & False), 1)) is np.ndarray


@pytest.mark.parametrize("slices", [2, 4])
@pytest.mark.parametrize("function", [shearnb.denoise, shearnb.estimate_noise, shearnb.fit_noise])
def test_a_noisy_slice_that_is_taken_for_alpha_is_named(slices, function):
    stack = noisy(np.full((64, 64, slices), 100), 10)
    with pytest.warns(RuntimeWarning, match="channel_axis") as caught:
        function(stack)
    assert [each.filename for each in caught] == [__file__]
    stack[..., -1] = np.rint(np.hypot(*np.indices((64, 64))) * 2.7)  # true alpha is quiet
    function(stack)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("options", [{}, {"sigma": 20}, {"noise": "auto"}])
def test_grey_repeated_along_any_axis_is_denoised(axis, options):
    clean = picture("camera")[:96, :112]
    grey = noisy(clean, 20)
    repeated = np.stack([grey] * 3, axis)
    expected = np.stack([shearnb.denoise(grey, **options)] * 3, axis)
    assert rms(shearnb.denoise(repeated, **options) - expected) < 1e-3
    assert shearnb.estimate_noise(repeated) == shearnb.estimate_noise(grey)
