"""shearnb.plot draws the right thing in the right place, for any transform."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import shearnb
from shearnb import plot


def new_axes():
    return Figure(figsize=(4, 3), dpi=40).add_subplot()


def value_at(artist, x, y):
    """What an image shows at a point in data coordinates."""
    data, (left, right, bottom, top) = artist.get_array(), artist.get_extent()
    first, last = (top, bottom) if artist.origin == "upper" else (bottom, top)
    row = int((y - first) / (last - first) * data.shape[0])
    return data[row, int((x - left) / (right - left) * data.shape[1])]


def noise(shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.fixture(scope="module")
def transform():
    return shearnb.ShearletTransform((64, 64), oversampling=4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("image", "options"),
    [
        pytest.param(np.ones((1, 1)), {}, id="one pixel"),
        pytest.param(noise((2, 2)), {"n_scales": 1}, id="one scale"),
        pytest.param(noise((1, 30)), {}, id="strip"),
        pytest.param(noise((13, 7)), {"oversampling": 6}, id="rectangular"),
        pytest.param(np.zeros((8, 8)), {}, id="zero"),
        pytest.param(noise((8, 8)) * 1j, {}, id="complex"),
        pytest.param(noise((8, 8)) * 1e200, {}, id="huge"),
        pytest.param(noise((16, 16)).astype("f4"), {"dilation": 2}, id="dyadic"),
        pytest.param(noise((2, 3, 8, 8)), {}, id="batch"),
    ],
)
def test_every_plot_draws_into_its_axes(image, options):
    transform = shearnb.ShearletTransform(image.shape[-2:], **options)
    c = transform.forward(image)
    figure = Figure(figsize=(9, 5), dpi=30)
    axes = figure.subplots(2, 3).ravel()
    artists = [
        plot.tiling(transform, highlight=transform.keys()[:1], ax=axes[0]),
        plot.grid(transform, ax=axes[1]),
        plot.grid(transform.window_adjoint(c).reshape(-1, *transform.grid_shape)[0], ax=axes[2]),
        plot.atom(transform, transform.keys()[-1], ax=axes[3]),
        plot.mosaic(c, ax=axes[4]),
        plot.energy(c, ax=axes[5]),
    ]
    figure.savefig(io.BytesIO())
    assert [artist.axes for artist in artists] == list(axes)


def test_without_axes_a_new_figure_is_made(transform):
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    first, second = plot.tiling(transform), plot.tiling(transform, colorbar=False)
    plt.close("all")
    assert first.figure is not second.figure
    assert first.colorbar is not None
    assert second.colorbar is None


@pytest.mark.parametrize("dilation", [2, 4])
def test_tiles_and_lowpass_fill_the_plane(dilation):
    transform = shearnb.ShearletTransform((24, 24), dilation=dilation, n_scales=3)
    area = 0
    for path in plot.tiling(transform, ax=new_axes()).get_paths():
        x, y = path.vertices.T
        area += abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    lowpass_side = dilation ** transform.scales[0] * (1 + 1 / dilation)
    assert area + lowpass_side**2 == pytest.approx(48**2)


@pytest.mark.parametrize("key", [(11, 2, 1), (12, 2, -3), (21, 2, 2), (22, 1, -2)])
def test_highlight_is_the_support_of_the_window(transform, key):
    c = transform.zeros(dtype=complex)
    c[key][0, 0] = 1
    window = abs(transform.window_adjoint(c))
    points = np.stack(shearnb.grid_frequencies(64, oversampling=4), axis=-1)[window > 1e-9]
    ax = new_axes()
    plot.tiling(transform, highlight=[key], ax=ax)
    (outline,) = ax.collections[1].get_paths()
    assert outline.contains_points(0.999 * points + 0.001 * points.mean(axis=0)).all()
    assert np.ptp(outline.vertices, axis=0) == pytest.approx(np.ptp(points, axis=0), rel=0.1)


def test_grid_points_are_the_frequencies():
    artist = plot.grid(shearnb.ShearletTransform((4, 4), oversampling=2), ax=new_axes())
    x, y = shearnb.grid_frequencies(4, oversampling=2)
    np.testing.assert_array_equal(artist.get_offsets(), np.column_stack([x.ravel(), y.ravel()]))


@pytest.mark.parametrize("point", [(20, 5), (-20, 9), (7, 25), (12, -30), (-3, -10), (-28, -14)])
def test_grid_values_stand_at_their_frequencies(point):
    x, y = shearnb.grid_frequencies(32)
    artist = plot.grid(1j * (200 + x + 3 * y), ax=new_axes())
    assert value_at(artist, *point) == pytest.approx(200 + point[0] + 3 * point[1], abs=2)


def test_zeros_are_dark_on_a_log_scale():
    values = np.zeros((2, 9, 5))
    values[0, -1] = 1
    artist = plot.grid(values, log=True, ax=new_axes())
    assert artist.to_rgba(value_at(artist, 1, 0)) == artist.cmap(0.0)


def test_atom_shows_the_real_part_around_its_peak(transform):
    ax, expected = new_axes(), transform.atom((21, 3, 2), (20, 1))
    artist = plot.atom(transform, (21, 3, 2), (20, 1), ax=ax)
    np.testing.assert_array_equal(artist.get_array(), expected.real)
    assert artist.norm(0) == 0.5
    row, column = np.unravel_index(abs(expected).argmax(), expected.shape)
    assert ax.viewLim.containsx(column)
    assert ax.viewLim.containsy(row)


def test_energy_peaks_at_the_orientation_of_a_line(transform):
    v, u = np.mgrid[-32:32, -32:32]
    c = transform.forward(np.exp(-((v + u / 2) ** 2)))
    artist = plot.energy(c, ax=new_axes())
    direction = 180 - np.degrees(np.arctan(1 / 2))
    share = 2 * np.linalg.norm(c[11, 2, -2]) ** 2 / np.linalg.norm(c.ravel()) ** 2
    assert value_at(artist, direction, 2) == pytest.approx(share)
    assert max(value_at(artist, angle, 2) for angle in range(180)) == pytest.approx(share)


@pytest.mark.parametrize("cone", [11, 12, 21, 22])
def test_mosaic_puts_a_coefficient_at_the_place_of_its_atom(transform, cone):
    key, position = (cone, 2, 1), (7, 1)
    c = transform.zeros(dtype=complex)
    c[key][position] = 1
    picture = plot.mosaic(c, scales=[2], ax=new_axes()).get_array()
    row, column = np.unravel_index(picture.argmax(), picture.shape)
    height, width = (np.ma.clump_unmasked(line)[0].stop for line in (picture[:, 0], picture[0]))
    pitch = np.ma.clump_unmasked(picture[0])[1].start
    place = np.array([row % pitch / height, column % pitch / width]) * 64
    weights = abs(transform.atom(key, position)) ** 4
    centre = [np.average(index, weights=weights) for index in np.indices((64, 64))]
    assert np.hypot(*(centre - np.array(32))) > 12
    assert place == pytest.approx(centre, abs=4)


@pytest.mark.parametrize("draw", [plot.mosaic, plot.energy])
def test_storage_and_batching_leave_the_picture_alone(draw):
    transform, image = shearnb.ShearletTransform((8, 8)), noise((8, 8))
    c = transform.forward(image)
    expected = draw(c, ax=new_axes()).get_array().filled(0)
    for same in (c.to_complex(), abs(c), transform.forward([0 * image, image])):
        np.testing.assert_allclose(draw(same, ax=new_axes()).get_array().filled(0), expected)


def test_bad_input_is_named(transform):
    c, spoilt = transform.zeros(), transform.zeros()
    spoilt[11, 0, 0] = np.nan
    for error, message, call in [
        (TypeError, "pass its .transform", lambda: plot.tiling(c)),
        (TypeError, "expected Coefficients", lambda: plot.energy(np.ones((4, 4)))),
        (TypeError, "one matplotlib Axes", lambda: plot.tiling(transform, ax=Figure())),
        (TypeError, "list of scales", lambda: plot.mosaic(c, scales=2)),
        (KeyError, "no scale 9", lambda: plot.atom(transform, (11, 9, 0))),
        (KeyError, "three integers", lambda: plot.tiling(transform, highlight=(11, 0, 0))),
        (ValueError, "-1 to 3", lambda: plot.mosaic(c, scales=[4])),
        (ValueError, "finite", lambda: plot.mosaic(spoilt)),
        (ValueError, "empty", lambda: plot.energy(transform.forward(np.ones((0, 64, 64))))),
        (ValueError, "index it", lambda: plot.grid(np.ones((3, 2, 9, 5)))),
        (ValueError, "as ppft returns", lambda: plot.grid(np.ones((8, 8)))),
        (ValueError, "at most 100,000", lambda: plot.grid(shearnb.ShearletTransform((80, 80)))),
    ]:
        with pytest.raises(error, match=message):
            call()
