"""The authors' protocol against the logs of their toolbox, which hold far more than the paper.

docs/evidence.md has a row for each test, including those that record a disagreement.
"""

import numpy as np
import pytest

import authors_logs as logs
from shearnb import ShearletTransform, measures, reference
from shearnb.measures import _images, _lines
from shearnb.measures._toolbox import Toolbox

pytestmark = pytest.mark.slow

SEVEN_DIGITS = 5e-7  # relatively, for a value that no solver and no weights enter
SIX_DECIMALS = 5e-7
# The toolbox's stored weights and the steps of its solver are not known, and move the third digit.
RECOVERED = 0.002


def square(n, **options):
    return ShearletTransform((n, n), **options)


@pytest.mark.parametrize(("n", "shear"), logs.SHEAR)
def test_shear_invariance_to_all_digits(n, shear, monkeypatch):
    monkeypatch.setattr(_lines, "_SHEAR", shear)
    logged = {f"M_shear,{j}": value for j, value in logs.SHEAR[n, shear].items()}
    scores = measures.shear_invariance(square(n), method="authors")
    assert scores == pytest.approx(logged, rel=SEVEN_DIGITS)


def test_the_peak_of_each_tile_to_all_digits_through_the_reference():
    grids = (reference.ppft(measures.line_image(256, shear)) for shear in (0, 0.5))
    flat, sheared = (reference.window(grid / np.sqrt(grid.size)) for grid in grids)

    def twin_sum(c, j, s):
        return (c[11, j, s] + c[12, j, s]) / np.sqrt(c[11, j, s].size)

    for j, tiles in logs.TILE_PEAKS.items():
        for s, logged in tiles.items():
            a, b = twin_sum(flat, j, s), twin_sum(sheared, j, s - 2**j // 2)
            assert tuple(round(1e6 * abs(tile).max()) for tile in (a, b, a - b)) == logged


def geometry(n, phased, monkeypatch):
    monkeypatch.setattr(_lines, "Toolbox", lambda T, **_: Toolbox(T, phased=phased))
    return tuple(measures.geometric_exactness(square(n), method="authors").values())


@pytest.mark.parametrize("phased", [False, True])
def test_geometry_at_256_to_all_digits(phased, monkeypatch):
    logged = logs.GEOMETRY[256, phased]
    assert geometry(256, phased, monkeypatch) == pytest.approx(logged, abs=SIX_DECIMALS)


@pytest.mark.parametrize("phased", [False, True])
def test_geometry_at_128_is_not_met(phased, monkeypatch):
    assert abs(geometry(128, phased, monkeypatch)[1] - logs.GEOMETRY[128, False][1]) > 0.5


@pytest.mark.parametrize("design", logs.ISOMETRY)
def test_the_logged_eigenvalues_lie_just_inside_ours(design):
    """A power method that stops early falls short of both ends of the spectrum."""
    low, high, _ = logs.ISOMETRY[design]
    matrix = square(32, weights=design).gram(np.eye(1024).reshape(-1, 32, 32)).reshape(1024, -1)
    least, *_, greatest = np.linalg.eigvalsh(matrix)
    assert least <= low < 1.003 * least
    assert greatest / 1.003 < high <= greatest


@pytest.mark.parametrize("design", logs.ISOMETRY)
def test_the_logged_error_of_isometry_is_that_of_normal_pixels(design):
    T = square(32, weights=design)
    errors = [measures.isometry(T, seed=seed)["M_isom1"] for seed in range(20)]
    assert min(errors) < logs.ISOMETRY[design][2] < max(errors)


@pytest.mark.parametrize("n", [64, 128])
def test_the_unnamed_weights_are_none_of_the_three_choices(n):
    for design in ("choice1", "choice2", "choice3"):
        low, high = square(n, weights=design).frame_bounds()
        assert high / low > 1.03 * logs.CONDITION_OF_UNNAMED_WEIGHTS[n]


@pytest.mark.parametrize(("n", "oversampling"), logs.EXACTNESS)
def test_the_windowing_is_as_exact_as_logged(n, oversampling):
    scores = measures.algebraic_exactness(square(n, oversampling=oversampling), count=1)
    assert scores["M_alg"] < 10 * logs.EXACTNESS[n, oversampling]  # as for M_alg in Table 5


@pytest.mark.parametrize(("n", "scale"), logs.LOCALISATION)
def test_localisation(n, scale, monkeypatch):
    monkeypatch.setattr(_images, "REFERENCE_SCALE", scale)
    # One step of conjugate gradients, which is what 1e-6 gives at N = 256 and 512, but not at 128.
    monkeypatch.setattr(_images, "PAPER_RTOL", 1e-5)
    logged = logs.LOCALISATION[n, scale]
    scores = measures.localisation(square(n), method="authors")
    assert (scores["M_supp"] == pytest.approx(logged["M_supp"], rel=SEVEN_DIGITS)) == (n < 512)
    for name in ["M_decay1", "M_decay2"]:
        assert scores[name] == pytest.approx(logged[name], rel=RECOVERED), name
    # Round-off decides which differences are zero, and moves this one by up to 0.1% more.
    assert scores["M_smooth1"] == pytest.approx(logged["M_smooth1"], rel=RECOVERED + 0.001)
    assert scores["M_smooth2"] < 0.6 * logged["M_smooth2"]  # not met, for no known cause


def test_the_largest_coefficient_of_the_gaussian_to_all_digits():
    c = square(256).forward(_images.gaussian_image(256, as_published=True))
    largest = max(abs(tile).max() / np.sqrt(tile.size) for tile in c.values())
    assert largest == pytest.approx(logs.LARGEST_WEIGHTED_COEFFICIENT, abs=SIX_DECIMALS)


@pytest.mark.parametrize("n", logs.ROBUSTNESS)
def test_robustness_at_every_logged_level(n):
    levels = logs.ROBUSTNESS[n]
    logged = {f"{name},{p}": value for name in levels for p, value in levels[name].items()}
    scores = measures.robustness(square(n), method="authors", levels=levels)
    if "M_thres1,2" in logged:  # so small that the error of their solver shows
        assert scores.pop("M_thres1,2") < logged.pop("M_thres1,2")
    assert scores == pytest.approx(logged, rel=RECOVERED)
