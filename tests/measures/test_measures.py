"""[D1]–[D8] by the text's method and the authors', against the formulas written out at small N."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

import direct_sums
from shearnb import ShearletTransform, measures
from shearnb.measures import Band, NotApplicable, _speed
from shearnb.measures._localisation import decay_rates, holder_exponents
from shearnb.measures._toolbox import Toolbox

METHODS = ["text", "authors"]
WITH_METHOD = [
    measures.isometry,
    measures.tightness,
    measures.localisation,
    measures.shear_invariance,
    measures.geometric_exactness,
    measures.robustness,
]
SEEDED = [measures.algebraic_exactness, measures.isometry, measures.tightness]


class Doubled:
    """Twice the identity, with an inverse that is 10% short."""

    shape, bands = (16, 16), (Band(0),)

    def forward(self, image):
        return [2 * image]

    def adjoint(self, coefficients):
        return 2 * coefficients[0]

    def inverse(self, coefficients):
        return 0.45 * coefficients[0]


def transform(n, **options):
    return ShearletTransform((n, n), oversampling=4, **options)


def gram_matrix(T):
    """P* w P from the plain sums. It is Toeplitz, so two corner columns give every entry."""
    n = T.shape[0]
    corners = np.zeros((2, n, n))
    corners[0, 0, 0] = corners[1, 0, -1] = 1
    right, left = (
        direct_sums.ppft_adjoint(T.weights * direct_sums.ppft(x, 4)).real for x in corners
    )
    kernel = np.hstack([left[:, :-1], right])
    v, u = np.divmod(np.arange(n * n), n)
    down, along = np.subtract.outer(v, v), np.subtract.outer(u, u)
    return kernel[np.abs(down), np.where(down < 0, -along, along) + n - 1]


def window_block(n, key, phased):
    window, (sector, rows, columns) = direct_sums.window_block(n, 4, key, "quadratic")
    if not phased:
        return window, (sector, rows, columns)
    turn = abs(rows - 2 * n) * (2 if key[1] == -1 else 1 / 2)
    return (window * np.exp(1j * turn))[:, ::-1], (sector, rows, columns[:, ::-1])


def scaled_tiles(T, image, method, phased=False):
    """Every tile, and the factor by which the authors' scaling differs from the unitary one."""
    grid = direct_sums.ppft(image, 4) * (np.sqrt(T.weights) if method == "text" else 1)
    tiles, gains = {}, {}
    for key in direct_sums.keys(len(image), 4):
        window, index = window_block(len(image), key, phased)
        gains[key] = 1 if method == "text" else (grid.size * window.size) ** -0.5
        tiles[key] = direct_sums.inverse_dft(window * grid[index]) * gains[key]
    return tiles, gains


def compared(T, image, method, phased=False):
    """By sector, scale and shear: the text's single tiles, or the authors' twin sums."""
    tiles, _ = scaled_tiles(T, image, method, phased)
    return {
        (cone // 10, j, s): tile if method == "text" else tile + tiles[cone + 1, j, s]
        for (cone, j, s), tile in tiles.items()
        if cone % 10 == 1
    }


def line(n, shear, method="authors"):
    image = np.zeros((n, n))
    for r, c in np.ndindex(n, n):
        source = r - n // 2 + (c - n // 2) * shear
        rounded = int(math.copysign(math.floor(abs(source) + 0.5), source))
        image[(r + (method == "text")) % n, c] = (rounded + n // 2) % n == n // 2 - 1
    return image


@pytest.mark.parametrize("shear", [0, 0.5, -0.5, 1, -1, 0.25])
def test_the_line_is_sheared_pixel_by_pixel(shear):
    assert np.array_equal(measures.line_image(16, shear), line(16, shear))
    assert np.array_equal(measures.line_image(16, shear, centred=True), line(16, shear, "text"))


@pytest.mark.parametrize("centred", [False, True])
def test_the_edges_follow_their_equations(centred):
    v, u = np.mgrid[-16:16, -16:16]
    edges = measures.edge_images(32, centred=centred)
    assert len(edges) == 8
    for label, image in edges.items():
        left, right = label.replace("−", "-").split(" = ")
        distance = eval(f"{left} - ({right})", {"u": u, "v": v}) + (not centred)
        assert image.sum() == 32
        assert image[distance == 0].all(), label
        assert np.all(np.abs(distance[image == 1]) % 32 <= 0.5), label


@pytest.mark.parametrize("j", [-1, 0, 1, 2])
def test_joined_seams_against_plain_sums(j):
    image = np.random.default_rng(0).standard_normal((16, 16))
    grid = direct_sums.ppft(image, 4) / math.sqrt(2 * 65 * 17)

    def block(cone, s):
        window, index = window_block(16, (cone, j, s), phased=False)
        return window * grid[index]

    blocks = {0: block(21, 0)}
    if j >= 0:
        blocks[-(2**j)] = np.hstack([block(21, -(2**j))[:, ::-1], block(11, -(2**j))])
        blocks[2**j] = np.hstack([block(21, 2**j), block(12, 2**j)[:, ::-1]])
    toolbox = Toolbox(transform(16))
    for s, joined in blocks.items():
        expected = direct_sums.inverse_dft(joined) / math.sqrt(joined.size)
        found = toolbox.joined_tile(toolbox.grid(image), j, s)
        np.testing.assert_allclose(found, expected, atol=1e-13)


@pytest.mark.parametrize(
    "options", [{}, {"tight": True}, {"dilation": 2}, {"n_scales": 2}, {"weights": "choice3"}]
)
def test_the_phased_toolbox_gives_an_undamaged_image_back(options):
    toolbox = Toolbox(transform(16, **options), phased=True)
    image = np.random.default_rng(0).standard_normal((16, 16))
    np.testing.assert_allclose(toolbox.inverse(toolbox.forward(image)), image, atol=1e-10)


def test_algebraic_exactness_sees_a_faulty_windowing(monkeypatch):
    T = transform(16)
    assert measures.algebraic_exactness(T)["M_alg"] < 3e-15
    adjoint = T.window_adjoint
    monkeypatch.setattr(T, "window_adjoint", lambda c: 1.001 * adjoint(c))
    assert measures.algebraic_exactness(T)["M_alg"] == pytest.approx(0.001)


@pytest.mark.parametrize("method", METHODS)
def test_isometry_and_tightness_against_the_dense_matrix(method):
    T, generator = transform(16), np.random.default_rng(7)
    gram = gram_matrix(T)
    images = (generator.standard_normal if method == "text" else generator.random)((3, 256))
    worst = max(direct_sums.relative_error(gram @ x, x) for x in images)
    scores = measures.isometry(T, method=method, count=3, seed=7)
    scores |= measures.tightness(T, method=method, count=3, seed=7)
    assert (scores["M_isom1"], scores["M_tight1"]) == pytest.approx((worst, worst))
    assert scores["M_isom2"] == pytest.approx(np.linalg.cond(gram), rel=1e-3)
    assert 1e-10 < scores["M_isom3"] < 1e-6 * scores["M_isom2"]
    assert scores["M_tight2"] == pytest.approx(scores["M_isom3"], rel=1e-4)


def test_tightness_of_another_transform():
    assert measures.tightness(Doubled()) == pytest.approx({"M_tight1": 3, "M_tight2": 0.1})


@pytest.mark.parametrize("measure", SEEDED)
def test_the_seed_decides_the_result(measure):
    T = transform(16)
    assert measure(T) == measure(T, seed=0) != measure(T, seed=1)


def test_decay_rates_are_log_log_slopes():
    distance = np.abs(np.arange(32) - 16) + 1.0
    values = np.outer(distance**-2, distance**-3)
    assert decay_rates(values, majorant=False) == pytest.approx([-2] * 32 + [-3] * 32)
    assert decay_rates(1 / values, majorant=False).mean() == pytest.approx(2.5)
    assert decay_rates(1 / values, majorant=True) == pytest.approx(0, abs=1e-9)
    assert np.isnan(decay_rates(np.zeros((8, 8)), majorant=True)).all()


def test_holder_exponents_against_a_fit_at_each_pixel():
    values = np.random.default_rng(0).integers(0, 9, (10, 10)).cumsum(axis=0).astype(float)
    slopes = []
    for p in np.ndindex(values.shape):
        pairs = [
            (math.dist(p, q), abs(values[p] - values[q]))
            for q in np.ndindex(values.shape)
            if max(abs(p[0] - q[0]), abs(p[1] - q[1])) <= 4 and values[p] != values[q]
        ]
        slopes.append(np.polyfit(*np.log(pairs).T, 1)[0])
    assert holder_exponents(values).ravel() == pytest.approx(slopes)


@pytest.mark.parametrize("as_published", [False, True])
def test_the_reference_atom_solves_its_normal_equations(as_published):
    T = transform(32)
    grid = np.zeros(T.grid_shape)
    for cone in (11, 12):
        window, index = direct_sums.window_block(32, 4, (cone, 3, 0), "quadratic")
        weights = T.weights[index]
        grid[index] = (
            weights * window**2 if as_published else window * np.sqrt(weights / window.size)
        )
    atom = measures.reference_atom(T, as_published)
    weighted = T.weights * direct_sums.ppft(atom, 4)
    error = direct_sums.relative_error(*map(direct_sums.ppft_adjoint, (weighted, grid)))
    assert error < (1e-6 if as_published else 1e-11)


@pytest.mark.parametrize("method", METHODS)
def test_localisation_measures_the_reference_atom_and_its_centred_spectrum(method):
    T, majorant = transform(32), method == "text"
    atom = measures.reference_atom(T, method == "authors")
    dft = np.exp(-2j * np.pi * np.outer(*[np.arange(-16, 16)] * 2) / 32)
    spectrum = dft @ atom @ dft
    scores = measures.localisation(T, method=method)
    near_zero, average = (slice(13, 20), np.mean) if majorant else (slice(12, 19), np.median)
    # A difference that is zero by symmetry may or may not round to zero.
    assert scores.pop("M_smooth2") == pytest.approx(holder_exponents(spectrum).mean(), abs=0.03)
    assert scores == pytest.approx(
        {
            "M_decay1": decay_rates(atom, majorant=majorant).mean(),
            "M_supp": np.abs(spectrum[near_zero, near_zero]).max() / np.abs(spectrum).max(),
            "M_decay2": decay_rates(spectrum, majorant=majorant).mean(),
            "M_smooth1": average(holder_exponents(atom)),
        },
        rel=1e-4,
    )


@pytest.mark.parametrize("method", METHODS)
def test_shear_invariance_against_plain_sums(method):
    T = transform(32)
    flat, sheared = (compared(T, line(32, shear, method), method) for shear in (0, 0.5))
    expected = {
        f"M_shear,{j}": max(
            np.linalg.norm(sheared[1, j, s - 2**j // 2] - flat[1, j, s]) / math.sqrt(32)
            for s in range(1 - 2**j // 2, 2**j)
        )
        for j in (1, 2, 3)
    }
    assert measures.shear_invariance(T, method=method) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_geometric_exactness_against_plain_sums(method):
    T, maxima = transform(32), np.zeros((2, 2))
    lines = [*((1, t) for t in (-1, -0.5, 0, 0.5)), *((2, t) for t in (1, 0.5, 0, -0.5))]
    for sector, slope in lines:
        image = line(32, -slope, method) if sector == 1 else line(32, -slope, method).T
        tiles = compared(T, image, method, phased=method == "authors")
        peaks = {key: np.abs(tile).max() for key, tile in tiles.items()}
        for j in (1, 2):
            # A diagonal line lies on a seam, whose tile has a half in each sector.
            own = {(i, j, slope * 2**j) for i in ((1, 2) if abs(slope) == 1 else (sector,))}
            others = [peak for key, peak in peaks.items() if key[1] == j and key not in own]
            counted = own if method == "text" else [(sector, j, slope * 2**j)]
            maxima[:, j - 1] += max(peaks[key] for key in counted), max(others)
    slopes = np.log2(maxima[:, 1] / maxima[:, 0])
    assert list(measures.geometric_exactness(T, method=method).values()) == pytest.approx(slopes)


@pytest.mark.parametrize("method", METHODS)
def test_robustness_against_a_dense_solve(method):
    T = transform(16)
    u = np.arange(-8, 8) + (method == "authors")
    image = np.exp(-np.add.outer(u**2, u**2) / (512 if method == "text" else 16))
    tiles, gains = scaled_tiles(T, image, method, phased=method == "authors")
    ranked = np.sort(np.abs(np.concatenate([tile.ravel() for tile in tiles.values()])))[::-1]
    gram, m = gram_matrix(T), ranked[0]
    weights = np.sqrt(T.weights) if method == "text" else T.weights

    def error(damage):
        change = np.zeros(T.grid_shape, complex)
        for key, tile in tiles.items():
            window, index = window_block(16, key, phased=method == "authors")
            block = np.fft.fft2(damage(tile) - tile, norm="ortho") / gains[key]
            change[index] += window.conj() * block
        wrong = np.linalg.solve(gram, direct_sums.ppft_adjoint(weights * change).ravel())
        return np.linalg.norm(wrong) / np.linalg.norm(image)

    step = m / 2**6.5
    # Coefficients that tie at the cut go in the text's protocol, and stay in the authors'.
    count = len(ranked) / 64
    cut = 1.000001 * ranked[int(count)] if method == "text" else 0.999999 * ranked[math.ceil(count)]
    expected = {
        "M_thres1,6": error(lambda c: c * (np.abs(c) > cut)),
        "M_thres2,0.041": error(lambda c: c * (np.abs(c) >= m * (1 - 2**-0.041))),
        "M_quant,6.5": error(lambda c: np.round(c / step) * step),
    }
    scores = measures.robustness(T, method=method)
    assert len(scores) == 15
    # The text's solver may leave its residual times the condition number.
    slack = 1e-6 * np.linalg.cond(gram) if method == "text" else 1e-11
    assert {name: scores[name] for name in expected} == pytest.approx(expected, abs=slack)


@pytest.mark.parametrize("method", [*METHODS, "comparable"])
def test_levels_choose_the_cases_of_robustness(method):
    T = transform(16)
    usual = measures.robustness(T, method=method)
    levels = {"M_quant": np.array([7.0, 4.5]), "M_thres1": (0, 2.5, 64), "M_thres2": [0]}
    scores = measures.robustness(T, method=method, levels=levels)
    assert (
        " ".join(scores) == "M_quant,7 M_quant,4.5 M_thres1,0 M_thres1,2.5 M_thres1,64 M_thres2,0"
    )
    assert scores["M_quant,7"] == usual["M_quant,7"] < scores["M_quant,4.5"]
    assert scores["M_thres1,0"] <= scores["M_thres1,2.5"] <= scores["M_thres1,64"]
    assert scores["M_thres2,0"] < 1e-5  # nothing is dropped


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ([5], "must be a dict of lists"),
        ({"M_quant": 5}, "must be a dict of lists"),
        ({"quant": [5]}, "each key of levels must be one of"),
        ({"M_quant": "5"}, "each level of M_quant must be"),
        ({"M_quant": [-1]}, "zero or positive"),
        ({"M_quant": [math.nan]}, "finite"),
        ({"M_quant": [2000]}, "at most 64"),
    ],
)
def test_bad_levels_are_refused(levels, message):
    with pytest.raises((ValueError, TypeError), match=message):
        measures.robustness(transform(16), levels=levels)


def test_robustness_needs_a_band_to_damage():
    lowpass_only = Doubled()
    lowpass_only.bands = (Band(None),)
    assert "no band with a scale" in measures.robustness(lowpass_only)["M_quant,8"].reason


def test_speed_recovers_a_known_law_from_the_best_times(monkeypatch):
    clock, delays = SimpleNamespace(now=0.0), itertools.cycle([5, 1, 3])

    def spend(constant, exponent):
        def call(image):
            clock.now += next(delays) * constant * image.size**exponent

        return call

    fft = SimpleNamespace(fft=SimpleNamespace(fft2=spend(1e-3, 1)))
    monkeypatch.setattr(_speed, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    monkeypatch.setattr(_speed, "scipy", fft)
    slow = SimpleNamespace(forward=spend(2e-3, 1.5))
    assert measures.speed(lambda shape: slow, sizes=(4, 8), repeats=3) == pytest.approx(
        {"M_speed1": 1.5, "M_speed2": 2e-3, "M_speed3": 12, "seconds,4": 0.128, "seconds,8": 1.024}
    )


@pytest.mark.parametrize("measure", [m for m in WITH_METHOD if m is not measures.tightness])
def test_the_authors_method_needs_the_grid(measure):
    scores = measure(Doubled(), method="authors")
    assert scores
    assert all(isinstance(value, NotApplicable) and value.reason for value in scores.values())


@pytest.mark.parametrize("measure", WITH_METHOD)
def test_an_unknown_method_is_refused(measure):
    with pytest.raises(ValueError, match="method must be one of 'text', 'authors'"):
        measure(transform(16), method="paper")


@pytest.mark.parametrize("measure", [measures.algebraic_exactness, *WITH_METHOD])
def test_an_image_is_not_a_transform(measure):
    with pytest.raises(TypeError, match="ndarray lacks bands, forward"):
        measure(np.zeros((16, 16)))


@pytest.mark.parametrize("measure", WITH_METHOD[2:])
@pytest.mark.parametrize("shape", [(16, 32), (17, 17), (8, 8)])
def test_measures_with_their_own_image_need_an_even_square(measure, shape):
    with pytest.raises(ValueError, match="even side of at least 16"):
        measure(ShearletTransform(shape, oversampling=2))


@pytest.mark.parametrize("measure", SEEDED)
@pytest.mark.parametrize("options", [{"count": 0}, {"seed": -1}, {"seed": None}, {"count": 2.0}])
def test_bad_counts_and_seeds_are_refused(measure, options):
    with pytest.raises((ValueError, TypeError), match=f"{next(iter(options))} must be"):
        measure(transform(16), **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: measures.localisation(transform(16)), "at scale 3, but .* scales -1 to 2"),
        (lambda: measures.reference_atom(Doubled()), "must be a ShearletTransform"),
        (lambda: measures.line_image(15), "n must be even"),
        (lambda: measures.line_image(16, math.nan), "shear must be finite"),
        (lambda: measures.line_image(16, centred="yes"), "centred must be"),
        (lambda: measures.speed(transform(16)), "build must make a transform"),
        (lambda: measures.speed(sizes=(32, 32)), "two different sides"),
        (lambda: measures.speed(repeats=0), "repeats must be at least 1"),
    ],
)
def test_other_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
