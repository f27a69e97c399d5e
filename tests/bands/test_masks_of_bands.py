"""`only=` tells a mask that was stored as numbers from a list of indices."""

import numpy as np
import pytest

from shearnb import ShearletBands

B = ShearletBands((8, 8))
IMAGE = np.random.default_rng(0).random(B.shape)


@pytest.mark.parametrize("mask", [B.scale == 2, B.scale >= 0, B.scale < 0])
@pytest.mark.parametrize("dtype", [np.uint8, int])
def test_an_integer_mask_is_refused(mask, dtype):
    with pytest.raises(ValueError, match=r"booleans.* or indices"):
        B.forward(IMAGE, only=mask.astype(dtype))
    with pytest.raises(ValueError, match=r"booleans.* or indices"):
        B.adjoint(B.forward(IMAGE), only=mask.astype(dtype).tolist())


@pytest.mark.parametrize("mask", [np.ones(49), np.ones((1, 49), np.uint8)])
def test_other_forms_of_a_matlab_mask_get_the_same_advice(mask):
    with pytest.raises(TypeError, match=r"indices.* booleans"):
        B.forward(IMAGE, only=mask)


@pytest.mark.parametrize("only", [[0], [1], [0, 1], [1, 0, 1], range(49), [0] * 48 + [2]])
def test_indices_stay_indices(only):
    assert np.array_equal(B.forward(IMAGE, only=only), B.forward(IMAGE)[list(only)])


@pytest.mark.parametrize("only", [[0, 1], [1, 0], [0, 0]])
def test_of_two_bands_0_and_1_are_indices(only):
    two = ShearletBands(B.shape, shears=(0,))
    assert np.array_equal(two.forward(IMAGE, only=only), two.forward(IMAGE)[only])
