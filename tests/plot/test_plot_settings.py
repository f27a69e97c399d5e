"""The plots draw under the settings that a user may have given matplotlib and NumPy."""

import io
import re
import shutil

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import shearnb
from shearnb import plot


def figure_of_all_plots(dtype="f8", decades=0):
    """With values that fall by so many decades from the first to the last."""
    image = np.random.default_rng(0).standard_normal((8, 8)).astype(dtype)
    T, B = shearnb.ShearletTransform((8, 8)), shearnb.ShearletBands((8, 8), shears=(1,))
    c, bands, values = T.forward(image), B.forward(image), shearnb.ppft(image)
    with np.errstate(under="ignore"):
        for parts in ([c[key] for key in c if key[0] in (11, 21)], bands, values):
            for part, factor in zip(parts, np.logspace(0, -decades, len(parts)), strict=True):
                part *= factor
    figure = Figure(figsize=(16, 9), dpi=30)
    axes = figure.subplots(3, 4).flat
    plot.tiling(T, highlight=[(11, 0, 0)], ax=next(axes))
    plot.tiling(B, highlight=[1], ax=next(axes))
    plot.grid(T, ax=next(axes))
    plot.grid(values, ax=next(axes))
    plot.grid(values, log=True, ax=next(axes))
    plot.atom(T, (11, 1, -1), ax=next(axes))
    plot.atom(B, 1, ax=next(axes))
    plot.mosaic(c, ax=next(axes))
    plot.mosaic(bands, B, ax=next(axes))
    plot.energy(c, ax=next(axes))
    plot.orientation(bands, B, ax=next(axes))
    white = np.random.default_rng(0).normal(size=(32, 32))
    slanted = white + np.roll(white, 1, (0, 1))  # so that a mirrored picture would differ
    plot.noise(shearnb.fit_noise(slanted, clean=0), ax=next(axes))
    return figure


def test_every_label_is_valid_latex():
    with mpl.rc_context({"text.usetex": True}):
        labels = {text.get_text() for text in figure_of_all_plots().findobj(Text)}
    assert "share of the energy" in labels
    for label in labels:
        assert label.isascii()
        assert not re.search(r"[#$%&_^~<>|{}\\]", re.sub(r"\$.*?\$", "", label)), label


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("latex") and shutil.which("dvipng")), reason="needs LaTeX")
def test_latex_draws_them():
    with mpl.rc_context({"text.usetex": True}):
        figure, file = figure_of_all_plots(), io.BytesIO()
        figure.savefig(file, format="png")
    assert file.getvalue().startswith(b"\x89PNG")


@pytest.mark.parametrize(("dtype", "decades"), [("f8", 320), ("f4", 44)])
def test_they_draw_when_numpy_raises_on_underflow(dtype, decades):
    with np.errstate(all="raise"):
        figure = figure_of_all_plots(dtype, decades)
        figure.savefig(io.BytesIO(), format="raw")
    pictures = [image.get_array() for ax in figure.axes for image in ax.images]
    assert len(pictures) == 10
    assert all(picture.max() > 0 for picture in pictures)
