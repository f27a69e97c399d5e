"""The plots of a ShearletBands show its windows, atoms and bands where they are."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import naive_bands as naive
from shearnb import ShearletBands, ShearletTransform, plot


def new_axes():
    return Figure(figsize=(4, 3), dpi=40).add_subplot()


def noise(shape):
    return np.random.default_rng(0).standard_normal(shape)


def stripes(degrees, side=64):
    """Lines that turn from along a row towards down a column."""
    row, column = np.indices((side, side))
    return np.cos(1.5 * (row * np.cos(np.radians(degrees)) - column * np.sin(np.radians(degrees))))


@pytest.mark.parametrize(
    ("image", "options"),
    [
        pytest.param(np.ones((1, 1)), {}, id="one pixel"),
        pytest.param(noise((1, 30)), {"shears": (1,)}, id="strip"),
        pytest.param(np.zeros((8, 8)), {}, id="zero"),
        pytest.param(noise((8, 9)), {"shears": (0, 0)}, id="no directions"),
        pytest.param(noise((8, 9)) * 1j, {"borders": "periodic"}, id="complex"),
        pytest.param(noise((8, 8)) * 1e200, {"analytic": True}, id="huge"),
    ],
)
def test_every_plot_draws_into_its_axes(image, options):
    B, figure = ShearletBands(image.shape, **options), Figure(figsize=(6, 5), dpi=30)
    bands, axes = B.forward(image), figure.subplots(2, 2).ravel()
    before = bands.copy()
    artists = [
        plot.tiling(B, highlight=[0, -1], ax=axes[0]),
        plot.atom(B, -1, ax=axes[1]),
        plot.mosaic(bands, B, ax=axes[2]),
        plot.orientation(bands, B, ax=axes[3]),
    ]
    figure.savefig(io.BytesIO())
    assert [artist.axes for artist in artists] == list(axes)
    assert np.array_equal(bands, before)


@pytest.mark.parametrize("shears", [(1, 3, 2), (0, 6, 0)])
@pytest.mark.parametrize("analytic", [False, True])
def test_a_tile_is_where_its_window_is_largest_and_a_highlight_is_its_support(analytic, shears):
    shape = (61, 67)
    B, windows = (
        ShearletBands(shape, shears=shears, analytic=analytic),
        naive.windows(shape, shears, analytic),
    )
    y, x = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n) for n in shape), indexing="ij")
    unblended = np.maximum(abs(x), abs(y)) < 7 / 8 * np.pi
    points, windows = np.column_stack([x[unblended], y[unblended]]), windows[:, unblended]
    tiles = plot.tiling(B, ax=new_axes())
    assert list(tiles.get_array()[::2]) == list(B.scale[1:])
    real = naive.windows(shape, shears, False)[:, unblended]
    scale = np.argmax([np.sum(real[B.scale == j] ** 2, axis=0) for j in range(4)], axis=0)
    largest = np.argmax(real * (B.scale[:, None] == scale), axis=0)
    for band in range(1, B.n_bands):
        inside = sum(p.contains_points(points) for p in tiles.get_paths()[2 * band - 2 : 2 * band])
        assert np.array_equal(inside, largest == band)
    for band in (0, 1, 2, 7, 16, 20, 24, -1):
        marks = plot.tiling(B, highlight=[band], colorbar=False, ax=new_axes()).axes.collections[1]
        inside, outside = (
            np.any([p.contains_points(points, radius=r) for p in marks.get_paths()], axis=0)
            for r in (1e-9, -1e-9)
        )
        clear = inside == outside  # not on an edge
        assert np.array_equal(inside[clear], windows[band, clear] > 1e-12)


def test_atom_shows_the_real_part():
    B = ShearletBands((20, 30), analytic=True)
    artist = plot.atom(B, -2, ax=new_axes())
    assert np.array_equal(artist.get_array(), B.atom(47).real)
    assert artist.axes.get_title() == "atom of band 47"


@pytest.mark.parametrize("side", [20, 1500])
def test_mosaic_puts_one_coefficient_at_its_place_in_its_band(side):
    B = ShearletBands((side, side), shears=(1,))
    bands = np.zeros((2, 5, side, side), np.float32)
    bands[1, 2, side // 4, 3 * side // 4] = -3
    picture = plot.mosaic(bands, B, scales=[1], ax=new_axes()).get_array()
    first, second = np.ma.clump_unmasked(picture[0])[:2]
    place = np.argwhere(picture.filled(0) == 1).min(axis=0) - (0, second.start)
    assert place / first.stop == pytest.approx([1 / 4, 3 / 4], abs=0.01)


@pytest.mark.parametrize("analytic", [False, True])
@pytest.mark.parametrize("degrees", [0, 20, 45, 80, 90, 125, 173])
def test_orientation_is_that_of_the_lines(degrees, analytic):
    B = ShearletBands((64, 64), analytic=analytic)
    found = plot.orientation(B.forward(stripes(degrees)), B, ax=new_axes()).get_array()
    # Weights cos² and sin² miss a linear interpolation by 0.105 of a step, which is at most 14°.
    assert abs((found[24:40, 24:40] - degrees + 90) % 180 - 90).max() < 2


def test_orientation_takes_the_chosen_scales_and_leaves_flat_parts_grey():
    B, (row, column) = ShearletBands((64, 64)), np.indices((64, 64))
    bands = B.forward(np.cos(np.pi / 8 * (row + 0.5)) + np.cos(np.pi / 2 * (column + 0.5)))
    for scale, degrees in [(1, 0), (3, 90)]:
        found = plot.orientation(bands, B, scales=[scale], ax=new_axes()).get_array()
        assert abs((found - degrees + 90) % 180 - 90).max() < 1e-6
    flat = plot.orientation(B.forward(np.full((64, 64), 7.0)), B, ax=new_axes())
    assert not flat.get_alpha().any()
    image = stripes(0) * (column < 24)
    half = plot.orientation(B.forward(image), B, ax=new_axes())
    assert half.get_alpha()[:, 48:].max() < 0.1 < 0.7 < half.get_alpha()[16:48, :12].min()
    np.testing.assert_allclose(half.axes.images[0].get_array(), image, atol=1e-12)


def test_bad_input_is_named():
    B, volume, bands = ShearletBands((4, 6)), ShearletBands((4, 4, 4)), np.ones((49, 4, 6))
    for error, message, call in [
        (TypeError, r"mosaic\(bands, B\)", lambda: plot.mosaic(bands)),
        (TypeError, "in second place", lambda: plot.mosaic(B, bands)),
        (TypeError, "in second place", lambda: plot.orientation(bands, ShearletTransform((4, 6)))),
        (TypeError, "list of bands", lambda: plot.tiling(B, highlight=3)),
        (TypeError, "must be an integer", lambda: plot.atom(B, (11, 0, 0))),
        (ValueError, "less than n_bands", lambda: plot.tiling(B, highlight=[49])),
        (ValueError, "leave out position", lambda: plot.atom(B, 1, (2, 2))),
        (ValueError, "show a slice", lambda: plot.tiling(volume)),
        (ValueError, "show a slice", lambda: plot.atom(volume, 1)),
        (ValueError, "as forward returns", lambda: plot.orientation(bands[0], B)),
        (ValueError, "index the batch", lambda: plot.orientation([bands, bands], B)),
        (ValueError, "1 to 4", lambda: plot.orientation(bands, B, scales=[0])),
        (ValueError, "smoothing must be", lambda: plot.orientation(bands, B, smoothing=-1)),
        (ValueError, "finite", lambda: plot.mosaic(bands * np.nan, B)),
        (ValueError, "empty", lambda: plot.mosaic(np.ones((0, 49, 4, 6)), B)),
    ]:
        with pytest.raises(error, match=message):
            call()
