"""shearnb.plot.noise."""

import numpy as np
import pytest
import scipy.ndimage
from matplotlib.figure import Figure

import shearnb


def drawn(image, **options):
    ax = Figure().add_subplot()
    artist = shearnb.plot.noise(shearnb.fit_noise(image, **options), ax=ax)
    assert artist.axes is ax
    ax.figure.draw_without_rendering()
    return artist.get_array(), ax.child_axes[-1].lines


def test_white_noise_is_flat_at_its_sigma():
    spectrum, lines = drawn(np.random.default_rng(0).normal(0, 4, (128, 128, 3)))
    np.testing.assert_allclose(spectrum, 4, rtol=0.03)
    np.testing.assert_allclose([line.get_ydata() for line in lines], 4, rtol=0.03)


def test_offset_rows_lie_along_the_vertical_axis_and_the_curve_is_in_pixel_units():
    rng, clean = np.random.default_rng(0), np.tile(np.linspace(50, 250, 160), (160, 1))
    noise = clean / 50 * (rng.standard_normal(clean.shape) + rng.standard_normal((160, 1)))
    spectrum, (line,) = drawn(clean + noise, clean=clean)
    assert spectrum[30, 128] > 2 * spectrum[128, 30]
    assert np.interp(150, *line.get_data()) == pytest.approx(3 * np.sqrt(2), rel=0.15)


def test_a_volume_shows_its_depth_on_the_right():
    noise = np.random.default_rng(0).standard_normal((32, 32, 32))
    spectrum, _ = drawn(scipy.ndimage.gaussian_filter(noise, (0, 1, 1)), clean=0)
    assert spectrum[128, -20] > 2 * spectrum[128, 20]


def test_anything_else_is_refused():
    with pytest.raises(TypeError, match="fit_noise"):
        shearnb.plot.noise(np.zeros((9, 9)))
