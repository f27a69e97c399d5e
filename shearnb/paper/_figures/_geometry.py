"""Figures 1, 2, 3 and 5: cones, grids and the map θ."""

from __future__ import annotations

import numpy as np

from ... import plot
from ..._fourier import grid_frequencies
from ..._transform import ShearletTransform, settings_of
from ...plot._matplotlib import Figure
from ...plot._shared import BLUE, ORANGE, label_frequency_plane
from . import default_style
from ._layout import new_figure


@default_style()
def figure1() -> Figure:
    """The four cones, and the tiling of the frequency plane."""
    figure = new_figure(9, 4.1)
    cones, tiles = figure.subplots(1, 2)
    corners = np.array([1 + 1j, 4 + 4j, 4 - 4j, 1 - 1j])
    for cone, turn in {21: 1, 11: 1j, 22: -1, 12: -1j}.items():
        outline, middle = turn * corners, 2.6 * turn
        cones.fill(outline.real, outline.imag, fc=(BLUE if cone < 20 else ORANGE, 0.3), ec="k")
        label = rf"$\mathcal{{C}}_{{{cone}}}$"
        cones.text(middle.real, middle.imag, label, size=16, ha="center", va="center")
    cones.text(0, 0, "low\nfrequencies", size=9, ha="center", va="center")
    label_frequency_plane(cones, 4)
    cones.set(xticks=[-4, -1, 0, 1, 4], yticks=[-4, -1, 0, 1, 4], title="The cones")
    plot.tiling(ShearletTransform((32, 32), oversampling=2, weights=None), ax=tiles)
    tiles.set_title("The tiles")
    for ax in (cones, tiles):
        ax.set(xlabel=r"$\xi_1$", ylabel=r"$\xi_2$")
        ax.yaxis.set_inverted(False)
    return figure


@default_style()
def figure2() -> Figure:
    """The pseudo-polar grid for N = 4."""
    return _grid_figure(2, r"\Omega")


@default_style()
def figure3() -> Figure:
    """The pseudo-polar grid for N = 4 and R = 4."""
    return _grid_figure(4, r"\Omega_R")


def _grid_figure(oversampling: int, name: str) -> Figure:
    figure, n = new_figure(9, 3.6), 4
    first, second, both = figure.subplots(1, 3, sharex=True, sharey=True)
    x, y = grid_frequencies(n, oversampling=oversampling)
    colours = np.where(abs(x) == abs(y), "k", [[[BLUE]], [[ORANGE]]])
    both.scatter(x.ravel(), y.ravel(), s=20, c=colours.ravel(), linewidths=0)
    for sector, (ax, colour) in enumerate([(first, BLUE), (second, ORANGE)]):
        ax.scatter(x[sector], y[sector], s=20, c=colour, linewidths=0)
        ax.set_title(f"${name}^{sector + 1}$")
        for target in (ax, both):
            target.plot(x[sector, [0, -1]], y[sector, [0, -1]], c="0.8", lw=0.6, zorder=0)
    both.set_title(rf"${name} = {name}^1 \cup {name}^2$")
    for ax in (first, second, both):
        label_frequency_plane(ax, 1.1 * n)
        ax.set(xticks=range(-n, n + 1, 2), yticks=range(-n, n + 1, 2))
        ax.label_outer()
        ax.yaxis.set_inverted(False)
    return figure


@default_style()
def figure5() -> Figure:
    """The points of one tile under the inverse shear and the map θ."""
    j, s = 1, 1
    transform = ShearletTransform((16, 16), oversampling=2, weights=None)
    tile, grid = settings_of(transform).tiling.tile((21, j, s)), settings_of(transform).grid
    block = np.ix_(np.add(tile.radii, grid.k_max), np.add(tile.slopes, grid.n // 2))
    omega_x, omega_y = (omega[1][block] for omega in grid.frequencies())
    x, y = omega_x / 4**j, omega_y / 2**j
    stages = [
        (s * x + y, r"$S_s^T A_{4^{-j}}\,\omega$", "$s x + y$"),
        (y, r"$(x, y) = A_{4^{-j}}\,\omega$", "$y$"),
        (y / x, r"$\theta(x, y)$", "$y / x$"),
    ]

    figure = new_figure(10, 3.3)
    panels = figure.subplots(1, 5, width_ratios=[4, 1, 4, 1, 4])
    for ax, (height, title, label) in zip(panels[::2], stages, strict=True):
        ax.plot(x[[0, -1]], height[[0, -1]], c="0.8", lw=0.6, zorder=0)
        ax.scatter(x, height, s=9, c=ORANGE, linewidths=0)
        ax.set(title=title, xlabel="$x$", ylabel=label, xticks=range(5))
    for ax, name in zip(panels[1::2], [r"$(S_s^T)^{-1}$", r"$\theta$"], strict=True):
        ax.annotate("", (1, 0.5), (0, 0.5), arrowprops={"arrowstyle": "-|>", "color": "k"})
        ax.text(0.5, 0.55, name, size=12, ha="center")
        ax.set_axis_off()
    return figure
