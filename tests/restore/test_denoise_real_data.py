"""shearnb.denoise on channels, volumes, masks and photon counts."""

import numpy as np
import pytest
import scipy.ndimage
import scipy.stats
from pictures_for_restoring import COLOUR, GREY, balls, decibels_ahead, noisy, picture, rms

from shearnb import denoise, estimate_noise
from shearnb._restore.denoising import DenoisingOptions, denoise_and_tell
from shearnb._restore.inputs import checked_image
from shearnb._restore.noise.patches import sample_patches
from shearnb._restore.noise.photons import PHOTON_PATCHES, Noise, fit_photon_noise
from shearnb._restore.shrinking import blocks
from shearnb._runtime.job import Job


@pytest.mark.parametrize("name", GREY)
def test_a_noise_free_legend_does_not_stop_the_work(name):
    clean = picture(name)
    image = noisy(clean, 20)
    image[-50:] = np.linspace(0, 255, image.shape[1])
    estimated, given = denoise(image)[:-50], denoise(image, 20)[:-50]
    assert decibels_ahead(estimated, given, clean[:-50]) > -0.2


@pytest.mark.parametrize("name", GREY)
@pytest.mark.parametrize("sigma", [25, None])
@pytest.mark.parametrize("change", ["one pixel", "a red mark"])
def test_grey_saved_as_colour_and_then_changed_is_as_good_as_grey(name, sigma, change):
    clean = picture(name)
    grey = noisy(clean, 25)
    colour = np.dstack([grey] * 3)
    if change == "one pixel":
        colour[3, 3, 1] += 1
    else:
        colour[:6, :9] = 255, 0, 0
    result, expected = denoise(colour, sigma)[20:], denoise(grey, sigma)[20:, :, None]
    assert decibels_ahead(result, expected, clean[20:, :, None]) > -0.1


@pytest.mark.parametrize("name", COLOUR)
@pytest.mark.parametrize("sigma", [20, None])
def test_noise_that_the_colours_share(name, sigma):
    clean = picture(name)
    image = clean + noisy(np.zeros((*clean.shape[:2], 1)), 20)
    apart = np.dstack([denoise(image[..., i], 20) for i in range(3)])
    assert decibels_ahead(denoise(image, sigma), apart, clean) > -0.2


@pytest.mark.parametrize("name", COLOUR)
@pytest.mark.parametrize("sigmas", [(3, 10, 40), (50, 4, 4), (20, 0, 5)])
@pytest.mark.parametrize("is_given", [True, False])
def test_no_channel_gets_worse(name, sigmas, is_given):
    clean = picture(name) * (np.array(sigmas) > 0)
    image = noisy(clean, sigmas)
    errors = rms(denoise(image, sigmas if is_given else None) - clean, (0, 1))
    assert (errors <= rms(image - clean, (0, 1))).all()
    apart = [rms(denoise(image[..., i], sigma) - clean[..., i]) for i, sigma in enumerate(sigmas)]
    assert (errors <= 1.05 * np.array(apart)).all()


@pytest.mark.filterwarnings("ignore:.*taken as alpha")
def test_the_estimate_can_be_passed_back():
    image = noisy(np.full((40, 50, 4), 9.0), [1, 2, 3, 4])
    np.testing.assert_allclose(denoise(image, estimate_noise(image)), denoise(image), atol=1e-4)


@pytest.mark.parametrize("channels", [2, 4, 7])
def test_a_microscopes_channels_first_or_last(channels):
    scenes = [picture(name)[i : i + 48, i : i + 61] for i in (0, 30, 60) for name in GREY]
    clean = np.dstack(scenes[:channels])
    image = noisy(clean, 20)
    last = denoise(image, channel_axis=-1)
    apart = np.dstack([denoise(image[..., i]) for i in range(channels)])
    assert (rms(last - clean, (0, 1)) < 0.7 * 20).all()
    assert decibels_ahead(last, apart, clean) > -0.1
    for axis in (0, 1):
        moved = denoise(np.moveaxis(image, -1, axis), channel_axis=axis)
        np.testing.assert_allclose(np.moveaxis(moved, axis, -1), last, atol=1e-3)


@pytest.mark.filterwarnings("ignore:.*taken as alpha")
def test_what_the_axes_mean():
    array = noisy(np.zeros((12, 14, 4)), 1)
    assert (denoise(array, 1)[..., 3] == array[..., 3]).all()
    assert rms(denoise(array, 1, channel_axis=None)[..., 3]) < 0.5
    np.testing.assert_array_equal(denoise(array[None, ..., 0], 1)[0], denoise(array[..., 0], 1))
    video = noisy(np.zeros((6, 12, 14, 2)), 1)
    expected = np.stack([denoise(video[..., 0], 1), video[..., 1]], axis=-1)
    np.testing.assert_array_equal(denoise(video, 1), expected)


def field_of_view(shape):
    offsets = np.moveaxis(np.indices(shape), 0, -1) / shape - 0.5
    return np.linalg.norm(offsets, axis=-1) > 0.42


@pytest.mark.parametrize("name", [*GREY, "coffee", "volume"])
@pytest.mark.parametrize("sigma", [20, None])
def test_pixels_outside_the_field_of_view_are_ignored(name, sigma):
    clean = balls((20, 30, 25)) if name == "volume" else picture(name)
    image = noisy(clean, 20)
    mask = field_of_view(clean.shape[:2] if name in COLOUR else clean.shape)
    results = []
    for outside in (np.nan, 0, -np.inf):
        image[mask] = outside
        results.append(denoise(image, sigma, mask=mask))
        np.testing.assert_array_equal(results[-1][mask], image[mask])
        np.testing.assert_array_equal(results[-1][~mask], results[0][~mask])
    # A pixel at the rim has half the neighbours, which may double the variance of its error.
    rim = scipy.ndimage.binary_dilation(mask, iterations=2) & ~mask
    whole = denoise(noisy(clean, 20), sigma)
    assert decibels_ahead(results[0][rim], whole[rim], clean[rim]) > -3


def test_nothing_bleeds_in_at_the_rim():
    mask = field_of_view((90, 120))
    result = denoise(np.where(mask, 0, noisy(np.full(mask.shape, 200), 10)), mask=mask)
    rim = scipy.ndimage.binary_dilation(mask) & ~mask
    assert abs(result[rim].mean() - 200) < 3 * 10 / np.sqrt(rim.sum())
    assert rms(result[rim] - 200) < 10 / 3


def test_each_channel_may_have_its_own_mask():
    image = noisy(picture("coffee"), 20)
    image[:20, :, 0] = image[..., 2] = np.nan
    result = denoise(image, mask=np.isnan(image))
    np.testing.assert_array_equal(np.isnan(result), np.isnan(image))
    np.testing.assert_array_equal(result[..., 1], denoise(image[..., 1]))


def test_a_wild_pixel_leaves_the_far_ones_denoised():
    image = noisy(np.zeros((200, 200)), 1)
    image[0, 0] = -3e38
    result = denoise(image)
    assert result[0, 0] == image[0, 0]
    assert rms(result[100:, 100:]) < 0.5


def photographed(photons, gain, offset, read_out=0):
    return offset + gain * noisy(np.random.default_rng(3).poisson(photons), read_out)


@pytest.mark.parametrize(("gain", "offset", "read_out"), [(1, 0, 0), (3.7, 100, 2), (1e-3, -5, 1)])
@pytest.mark.parametrize("shape", [(200, 230), (30, 40, 45)])
def test_the_variance_is_fitted_to_the_brightness(gain, offset, read_out, shape):
    photons = np.broadcast_to(np.linspace(1, 60, shape[-1]), shape)
    image = photographed(photons, gain, offset, read_out)
    fit = fit_photon_noise(sample_patches([image], None, PHOTON_PATCHES)[0])
    for mean in (5, 30, 55):
        variance = fit.gain * (offset + gain * mean - fit.zero)
        # Each of 12 points is good to 3%, which leaves the line's dark end half a photon of play.
        assert variance / gain**2 == pytest.approx(mean + read_out**2, rel=0.1, abs=1.5)


@pytest.mark.parametrize("mean", [0, 0.1, 0.5, 2, 10, 100])
def test_the_inverse_undoes_the_mean_of_the_stabilised_counts(mean):
    noise, counts = Noise(1, gain=2.5, zero=30), np.arange(400.0)
    values = 30 + 2.5 * counts
    noise.stabilise(values)
    average = np.array([values @ scipy.stats.poisson.pmf(counts, mean)])
    noise.restore(average)
    # Squaring alone is off by up to a quarter of a photon; the closed form by a tenth of that.
    assert (average[0] - 30) / 2.5 == pytest.approx(mean, abs=0.025)


def test_dim_areas_keep_their_brightness():
    means = np.array([0.5, 2, 8, 30])
    photons = np.repeat(means, 80) * np.ones((160, 1))
    counts = (photographed(photons, 2.2, 100) - 100) / 2.2
    result = (denoise(100 + 2.2 * counts, noise="poisson") - 100) / 2.2
    shifts = (result - counts).reshape(160, 4, 80)[..., 15:-15].mean(axis=(0, 2))
    assert np.abs(shifts).max() < 0.05  # a fifth of the plain inverse's bias


def test_values_below_the_offset_are_not_raised_to_it():
    image = photographed(picture("camera") / 5, 2, 100)
    image[:60] = 0
    assert np.abs(denoise(image, noise="poisson")[:30]).max() < 2  # one photon


@pytest.mark.filterwarnings("ignore:the noise grows")
def test_photon_counts_gain_on_uniform_noise():
    gains = []
    for name in GREY:
        photons = picture(name) * 40 / picture(name).max()
        image, clean = photographed(photons, 3.7, 100), 100 + 3.7 * photons
        gains.append(decibels_ahead(denoise(image, noise="poisson"), denoise(image), clean))
    assert min(gains) > -0.1
    assert np.mean(gains) > 0.3


def test_each_channel_has_its_own_gain_and_a_mask_is_kept_out_of_the_fit():
    photons = np.dstack([picture("camera") / 5] * 2)
    image, mask = photographed(photons, np.array([1, 9]), 50), field_of_view(photons.shape[:2])
    image[mask] = 0
    result, found = denoise_and_tell(
        checked_image(image, -1), mask, DenoisingOptions(noise="poisson")
    )
    assert [noise.gain for noise in found.noises] == pytest.approx([1, 9], rel=0.2)
    assert not result[mask].any()


@pytest.mark.parametrize("clean", [np.full((150, 150), 40.0), np.tile(np.arange(200.0), (150, 1))])
def test_uniform_noise_called_poisson_is_taken_as_uniform(clean):
    image = noisy(clean, 10)
    np.testing.assert_allclose(denoise(image, noise="poisson"), denoise(image), atol=1)


def test_a_fit_that_fails_says_so():
    photons = np.tile(np.linspace(2, 60, 200), (150, 1))
    with pytest.warns(RuntimeWarning, match="does not grow"):
        denoise(photographed(photons, -1, 100), noise="poisson")
    with pytest.warns(RuntimeWarning, match="too few"):
        denoise(photographed(photons[:8, ::25], 1, 0), noise="poisson")


@pytest.mark.parametrize("is_masked", [False, True])
def test_progress_rises_to_one(is_masked, monkeypatch):
    """Even if the mask covers whole blocks."""
    monkeypatch.setitem(blocks.BLOCK_PIXELS, 2, 80**2)
    told, image = [], checked_image(noisy(picture("coffee"), 9), "auto")
    mask = is_masked & (np.indices(image.plane_shape)[0] > 40)
    denoise_and_tell(image, mask, DenoisingOptions(sigma=9, job=Job(1, told.append)))
    assert told == sorted(told)
    assert 0 <= told[0] < 0.5 < told[-1] == 1


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"channel_axis": 3}, ValueError, "only 3 axes"),
        ({"channel_axis": "last"}, ValueError, "channel_axis"),
        ({"channel_axis": True}, TypeError, "channel_axis"),
        ({"sigma": [1, 2]}, ValueError, "each of the 3"),
        ({"sigma": [1, 2, -1]}, ValueError, "sigma"),
        ({"noise": "speckle"}, ValueError, "poisson"),
        ({"noise": "poisson", "sigma": 1}, ValueError, "leave sigma out"),
        ({"mask": np.zeros((9, 8), bool)}, ValueError, r"\(8, 9\)"),
        ({"mask": np.linspace(0, 1, 72).reshape(8, 9)}, ValueError, "in between"),
        ({"mask": np.full((8, 9), np.nan)}, ValueError, "NaN"),
        ({"workers": 0}, ValueError, "workers"),
    ],
)
def test_bad_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        denoise(np.zeros((8, 9, 3)), **options)


def test_a_volume_gains_on_its_slices():
    clean = balls((24, 40, 33))
    volume = noisy(clean, 25)
    slices = np.stack([denoise(each, 25) for each in volume])
    assert decibels_ahead(denoise(volume), slices, clean) > 1
