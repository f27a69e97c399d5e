"""Figures 6, 10 and 11: lines and their pseudo-polar Fourier transforms."""

from __future__ import annotations

import numpy as np

from ... import plot
from ..._fourier import ppft
from ..._runtime.types import Array
from ...measures import edge_images, line_image
from ...plot._matplotlib import Axes, AxesImage, Figure
from ...plot._shared import add_colorbar, show_magnitudes
from . import default_style
from ._layout import centred, new_figure, steady

_DECADES = 2  # the span of the colour scales


@default_style()
def figure6() -> Figure:
    """A horizontal and a sloping line, and their transforms."""
    figure = new_figure(8, 6.8)
    shears = {"A horizontal line": 0, "A line of slope 1/4": -1 / 4}
    for (space, frequency), title in zip(figure.subplots(2, 2), shears, strict=True):
        line = line_image(128, shears[title], centred=True)
        _draw_line(space, line, title)
        image = _draw_spectrum(frequency, line, "Its pseudo-polar transform")
        add_colorbar(frequency, image, "modulus", extend="min")
    return figure


@default_style()
def figure10() -> Figure:
    """The line of [D5] and its shear, and their transforms on Ω¹."""
    figure, n = new_figure(8.4, 6.8), 256
    rows = [(0, "I", "$I$"), (1 / 2, "I_s", "$I_s$ for $s = 1/2$")]
    for (space, frequency), (shear, symbol, title) in zip(figure.subplots(2, 2), rows, strict=True):
        line, name = line_image(n, shear, centred=True), rf"$\hat {symbol}$ on $\Omega_R^1$"
        _draw_line(space, line, title)
        modulus = steady(np.abs(ppft(line)[0]))
        k, slope = np.divide(modulus.shape, 2)
        image = show_magnitudes(
            frequency, modulus, _DECADES, extent=(-slope, slope, -k, k), origin="lower"
        )
        frequency.set(aspect=slope / k, title=name, xlabel=r"$\ell$", ylabel="$k$")
        frequency.set(xticks=_ticks(n // 2, 5), yticks=_ticks(int(k), 5))
        add_colorbar(frequency, image, "modulus", extend="min")
    return figure


@default_style()
def figure11() -> Figure:
    """The eight lines of [D7], and their transforms."""
    figure, lines = new_figure(9.8, 9.2), edge_images(256, centred=True)
    panels = figure.subplots(4, 4)
    pairs = zip(panels[:2].flat, panels[2:].flat, lines.items(), strict=True)
    for space, frequency, (equation, line) in pairs:
        title = f"${equation.replace('−', '-')}$"
        _draw_line(space, line, title)
        image = _draw_spectrum(frequency, line, title)
    for ax in panels[:, 1:].flat:
        ax.set(ylabel="", yticklabels=[])
    for ax in panels[::2].flat:
        ax.set(xlabel="", xticklabels=[])
    figure.colorbar(image, ax=panels[2:], label="modulus", extend="min", aspect=30, pad=0.02)
    return figure


def _ticks(limit: int, count: int = 3) -> Array:
    return np.linspace(-limit, limit, count)


def _draw_line(ax: Axes, line: Array, title: str) -> None:
    ax.imshow(line, cmap="gray_r", **centred(line))
    ticks = _ticks(len(line) // 2)
    ax.set(title=title, xlabel="$u$", ylabel="$v$", xticks=ticks, yticks=ticks)


def _draw_spectrum(ax: Axes, line: Array, title: str) -> AxesImage:
    n = len(line)
    image = plot.grid(steady(np.abs(ppft(line))), log=True, colorbar=False, ax=ax)
    image.set_clim(n / 10**_DECADES, n)  # a line has N pixels, so its transform peaks at N
    ax.set(title=title, xticks=_ticks(n), yticks=_ticks(n))
    ax.yaxis.set_inverted(False)
    return image
