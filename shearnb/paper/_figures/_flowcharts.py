"""Figure 7: the steps of the transform and of its inverse."""

from __future__ import annotations

from ...plot._matplotlib import Axes, Figure, matplotlib
from ...plot._shared import BLUE, ORANGE
from . import default_style
from ._layout import new_figure

_IMAGE, _GRID = r"$N \times N$", r"$2 \times (RN+1) \times (N+1)$"
_TILES = r"tiles of $\mathcal{L}^1_j \times \mathcal{L}^2_{j,s}$"

# Each box, with what it passes on to the next.
_FORWARD = [
    ("Image $I$", _IMAGE),
    ("Pseudo-polar Fourier transform $P$", _GRID),
    (r"Multiply by $\sqrt{w}$", _GRID),
    ("Cut out each tile and window it", _TILES),
    ("Inverse 2D FFT of each tile", _TILES),
    (r"Coefficients $c = W \sqrt{w}\, P I$", ""),
]
_INVERSE = [
    ("Coefficients $c$", _TILES),
    ("2D FFT of each tile", _TILES),
    ("Window the tiles and add them up", _GRID),
    (r"Multiply by $\sqrt{w}$", _GRID),
    (r"Adjoint transform $P^*$", r"$S^* c$, already near $I$"),
    (r"Conjugate gradients on $P^* w P\, I = S^* c$", _IMAGE),
    ("Image $I$", ""),
]


@default_style()
def figure7() -> Figure:
    """Flowcharts of the transform and of its inverse."""
    figure = new_figure(8, 5.2)
    left, right = figure.subplots(1, 2)
    _draw_chart(left, _FORWARD, "The transform $S$", BLUE)
    _draw_chart(right, _INVERSE, "Its inverse", ORANGE)
    return figure


def _draw_chart(ax: Axes, steps: list[tuple[str, str]], title: str, colour: str) -> None:
    half = 0.25  # of a box's height
    pitch = (len(_INVERSE) - 1) / (len(steps) - 1)  # makes both charts as tall as the longer one
    for index, (step, result) in enumerate(steps):
        y = index * pitch
        face = "0.93" if index in (0, len(steps) - 1) else (colour, 0.25)
        box = matplotlib("patches").Rectangle((-1, y - half), 2, 2 * half, fc=face, ec="k", lw=0.8)
        ax.add_patch(box)
        ax.text(0, y, step, ha="center", va="center")
        if result:
            arrow = {"arrowstyle": "-|>", "color": "k", "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", (0, y + pitch - half), (0, y + half), arrowprops=arrow)
            ax.text(0.06, y + pitch / 2, result, size=9, color="0.25", va="center")
    ax.set(xlim=(-1.15, 1.15), ylim=(len(_INVERSE) - 0.7, -0.4), title=title)
    ax.set_axis_off()
