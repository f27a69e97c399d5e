"""No-data values, copied channels, and masks that leave little to go by."""

import numpy as np
import pytest
from pictures_for_restoring import noisy

from shearnb import denoise, estimate_noise, fit_noise, inpaint
from shearnb._restore.denoising import DenoisingOptions, denoise_and_tell
from shearnb._restore.inputs import checked_image

ESTIMATES = {
    "estimate_noise": estimate_noise,
    "fit_noise": lambda x, mask: fit_noise(x, mask=mask).sigma,
    "fit_noise, in clean": lambda x, mask: fit_noise(np.zeros_like(x), clean=x, mask=mask).sigma,
}


@pytest.mark.parametrize("name", ESTIMATES)
def test_the_estimates_refuse_a_no_data_value_unless_it_is_masked(name):
    raster = noisy(np.zeros((128, 128)), 1).astype("f4")
    mask = np.random.default_rng(0).random(raster.shape) < 0.02
    raster[mask] = np.finfo("f4").min
    with pytest.raises(ValueError, match="no-data"):
        ESTIMATES[name](raster, mask=None)
    assert ESTIMATES[name](raster, mask=mask) == pytest.approx(1, rel=0.05)


def test_a_hole_in_alpha_does_not_change_how_the_colours_are_filled():
    image = np.dstack([noisy(np.zeros((64, 64)), 1)] * 4)
    mask = np.zeros(image.shape, bool)
    mask[8:14, 8:14, 0] = mask[28:35, 28:35, 1] = mask[48:56, 48:56, 2] = True
    expected = inpaint(image, mask)
    mask[3, 3, 3] = True
    np.testing.assert_array_equal(inpaint(image, mask)[..., :3], expected[..., :3])


def test_a_mask_that_hides_hot_pixels_gets_advice_that_can_be_followed():
    image, chessboard = noisy(np.zeros((64, 64)), 1), np.indices((64, 64)).sum(axis=0) % 2 == 1
    with pytest.raises(ValueError, match="leave out hot_pixels"):
        denoise(image, 1.0, mask=chessboard, hot_pixels=True)
    assert denoise(image, 1.0, mask=chessboard)[~chessboard].std() < image.std()


@pytest.mark.parametrize(("axis", "copies"), [(-1, 3), (0, 5)])
def test_hot_pixels_are_counted_in_every_copy(axis, copies):
    image = noisy(np.zeros((64, 64)), 1)
    image[20, 20] = image[40, 40] = 100
    checked = checked_image(np.stack([image] * copies, axis), "auto")
    _, found = denoise_and_tell(checked, None, DenoisingOptions(2.0, hot_pixels=True))
    assert found.hot_pixels == 2 * copies
