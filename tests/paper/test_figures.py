"""The paper's figures: complete, legible, repeatable, and showing what their captions say."""

import io
import pickle

import matplotlib.style
import numpy as np
import pytest

from shearnb import ShearletTransform, paper
from shearnb.measures import reference_atom
from shearnb.paper._figures import CAPTIONS, _ingredients, _lines

pytestmark = pytest.mark.slow

FIGURES = {n: getattr(paper, f"figure{n}") for n in range(1, 12)}


def as_png(figure):
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi="figure")
    return file.getvalue()


def test_all_eleven_have_captions():
    assert list(CAPTIONS) == list(FIGURES)
    assert [draw.__name__ for draw in FIGURES.values()] == [f"figure{n}" for n in FIGURES]


@pytest.mark.parametrize("number", FIGURES)
def test_figure_is_labelled_and_fits_its_page(number):
    figure = FIGURES[number]()
    assert figure.canvas.manager is None  # pyplot would keep it alive
    assert len(as_png(figure)) < 500_000
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)
    framed = [ax for ax in figure.axes if ax.axison]
    assert not framed or any(ax.get_xlabel() and ax.get_ylabel() for ax in framed)
    coloured = [image for ax in figure.axes for image in ax.images if image.cmap.name != "gray_r"]
    scales = {(image.norm.vmin, image.norm.vmax) for image in coloured if image.colorbar}
    assert {(image.norm.vmin, image.norm.vmax) for image in coloured} == scales


@pytest.mark.parametrize(
    ("number", "module", "source"),
    [
        (4, _ingredients, "grid_weights"),
        (6, _lines, "ppft"),
        (9, _ingredients, "reference_atom"),
        (10, _lines, "ppft"),
        (11, _lines, "ppft"),
    ],
)
def test_other_round_off_gives_the_same_drawing(number, module, source, monkeypatch):
    def drawn():
        axes = FIGURES[number]().axes
        images = [image.get_array().tobytes() for ax in axes for image in ax.images]
        return images, [np.asarray(line.get_ydata()).tobytes() for ax in axes for line in ax.lines]

    before, exact, generator = drawn(), getattr(module, source), np.random.default_rng(0)

    def noisy(*arguments, **options):
        values = exact(*arguments, **options)
        return values * (1 + 1e-14 * generator.standard_normal(values.shape))

    monkeypatch.setattr(module, source, noisy)
    assert drawn() == before


def test_figure_9_shows_the_shearlet_above_the_squared_window():
    transform = ShearletTransform((512, 512))
    for ax, as_published in zip(FIGURES[9]().axes[::2], (False, True), strict=True):
        atom = reference_atom(transform, as_published)
        np.testing.assert_allclose(ax.images[0].get_array(), atom / atom.max(), atol=1e-6)
        assert ("shearlet" in ax.get_title()) != as_published


def test_the_lines_of_figure_11_pass_through_the_origin():
    assert [ax.images[0].get_array()[128, 128] for ax in FIGURES[11]().axes[:8]] == [1] * 8


def test_drawing_twice_gives_the_same_file():
    assert as_png(FIGURES[6]()) == as_png(FIGURES[6]())


@pytest.mark.parametrize("number", [2, 4, 7, 10])
def test_the_users_settings_do_not_reach_a_figure(number):
    expected = as_png(FIGURES[number]())
    own = {"text.usetex": True, "font.size": 20, "xtick.color": "r", "savefig.transparent": True}
    with matplotlib.style.context(["dark_background", own]), np.errstate(all="raise"):
        assert as_png(FIGURES[number]()) == expected
        assert matplotlib.rcParams["text.usetex"]
        assert np.geterr()["under"] == "raise"


def test_a_figure_can_be_pickled():
    assert len(pickle.loads(pickle.dumps(paper.figure8())).axes) == 3


@pytest.mark.parametrize(
    "setup",
    ["", "%matplotlib inline", "import matplotlib.pyplot as plt; plt.style.use('dark_background')"],
)
def test_a_new_kernel_shows_a_figure_once(setup):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    cells = [f"{setup}\nfrom shearnb import paper", "paper.figure8()", "display(paper.figure8())"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(notebook)
    shown = [["image/png" in output.data for output in cell.outputs] for cell in notebook.cells]
    assert shown == [[], [True], [True]]


@pytest.mark.parametrize(("number", "oversampling"), [(2, 2), (3, 4)])
def test_grids_have_their_distinct_points(number, oversampling):
    points = FIGURES[number]().axes[2].collections[0].get_offsets().data
    # The centre, and RN/2 concentric squares of 4N points each.
    assert len(np.unique(points + 0.0, axis=0)) == 1 + (2 * oversampling) * 16


def test_theta_makes_a_lattice():
    x, y = FIGURES[5]().axes[-1].collections[0].get_offsets().data.round(12).T
    assert len(x) == len(set(x)) * len(set(y)) == 16 * 9


def test_the_shear_shifts_the_ridge_by_a_quarter():
    spectra = [ax.images[0].get_array() for ax in FIGURES[10]().axes[1::2]]
    assert [spectrum.sum(axis=0).argmax() - 128 for spectrum in spectra] == [0, -64]
