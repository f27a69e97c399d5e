"""The weights' quality. The claims of `shearnb.verify` test their fit and Theorem 2.1."""

import numpy as np
import pytest
from hypothesis import given

from direct_sums import relative_error
from shearnb import ShearletTransform, grid_weights
from strategies import designs, noise, oversamplings, sides


@given(sides, oversamplings, designs)
def test_every_design_makes_a_good_frame(n, oversampling, design):
    low, high = ShearletTransform((n, n), oversampling=oversampling, weights=design).frame_bounds()
    assert 0.5 < low <= high < 1.5


def test_changing_returned_weights_changes_no_later_result():
    before = grid_weights(8).copy()
    grid_weights(8)[:] = 0
    ShearletTransform((8, 8)).weights[:] = 0
    np.testing.assert_array_equal(ShearletTransform((8, 8)).weights, before)


def quality(n, design):
    """The condition number, and the isometry error on a normal image."""
    T = ShearletTransform((n, n), weights=design)
    (low, high), image = T.frame_bounds(), noise(np.random.default_rng(0), (n, n))
    return high / low, relative_error(T.adjoint(T.forward(image)), image)


@pytest.mark.parametrize("n", [16, 48, pytest.param(512, marks=pytest.mark.slow)])
def test_tuned_weights_beat_the_papers(n):
    condition, error = quality(n, "tuned")
    assert condition <= 1.25
    assert error <= quality(n, "choice1")[1] / 2
