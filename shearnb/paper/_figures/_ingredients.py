"""Figures 4, 8 and 9: the weights, the windows and the shearlet that they make."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import plot, windows
from ..._transform import ShearletTransform, settings_of
from ..._weights import grid_weights
from ...measures import reference_atom
from ...plot._matplotlib import Figure
from ...plot._shared import BLUE, ORANGE, add_colorbar, show_magnitudes, show_signed
from . import default_style
from ._layout import centred, new_figure, steady


@default_style()
def figure4() -> Figure:
    """The three choices of weights for N = 128 and R = 8."""
    n, k_max, unit = 128, 512, 1e-6
    radius = np.maximum(np.abs(np.arange(-k_max, k_max + 1)), 1)[:, None]
    # Of the many values of w, round-off would tip some when they are rounded. w / |k| has few.
    fitted = (grid_weights(n, design=f"choice{choice}") / unit for choice in (1, 2, 3))
    weights = [steady(w / radius) * radius for w in fitted]
    k, ell = np.arange(1, k_max + 1), np.arange(1 - n // 2, n // 2)
    figure = new_figure(9.5, 6)
    rows = figure.add_gridspec(2, 1, height_ratios=[1.1, 1])
    top, bottom = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    planes, (along, across) = top.subplots(1, 3), bottom.subplots(1, 2)
    styles: list[dict[str, Any]] = [
        {"c": BLUE, "lw": 3},
        {"c": ORANGE, "ls": "--"},
        {"c": "k", "lw": 0.8},
    ]
    for choice, (ax, w, style) in enumerate(zip(planes, weights, styles, strict=True), start=1):
        image = plot.grid(w, colorbar=False, ax=ax)
        image.set_clim(0, np.max(weights))
        ax.set_title(f"Choice {choice}")
        ax.label_outer()
        ax.yaxis.set_inverted(False)
        slope = 100 * w[0, k_max + k, n // 2 + ell[:, None]] / k
        along.semilogx(k, slope[ell == n // 4][0], label=f"Choice {choice}", **style)
        across.plot(ell, slope[:, k == k_max // 2], **style)
    add_colorbar(ax, image, r"weight $w \times 10^6$")
    label = r"$w\, /\, |k| \times 10^8$"
    along.set(title=r"Along the ray $\ell = N/4$", xlabel="$k$", ylabel=label)
    across.set(title="Across the rays, at $k = RN/4$", xlabel=r"$\ell$", ylabel=label)
    along.legend(frameon=False, loc="lower left")
    return figure


@default_style()
def figure8() -> Figure:
    """The windows W₀ and W, and the ramp ν."""
    figure = new_figure(9.5, 2.7)
    curves: list[tuple[Any, ...]] = [
        (windows.scaling_window, (-1.5, 1.5), [-1, -0.25, 0.25, 1], r"\xi", "W_0"),
        (windows.wavelet_window, (-4.5, 4.5), [-4, -1, 0, 1, 4], r"\xi", "W"),
        (windows.ramp, (-0.25, 1.25), [0, 0.5, 1], "x", r"\nu"),
    ]
    for ax, curve in zip(figure.subplots(1, 3), curves, strict=True):
        function, limits, ticks, variable, name = curve
        x = np.linspace(limits[0], limits[1], 721)
        ax.plot(x, function(x), c=BLUE, lw=2)
        ax.set(xlim=limits, xlabel=f"${variable}$", ylabel=f"${name}({variable})$")
        ax.set_xticks(ticks, [_fraction(tick) for tick in ticks])
        ax.set(title=f"${name}$", yticks=[0, 0.5, 1])
        ax.grid(color="0.9")
    return figure


def _fraction(value: float) -> str:
    return f"{value:g}".replace("-", "−").replace("0.25", "¼").replace("0.5", "½")


@default_style()
def figure9() -> Figure:
    """The reference shearlet of [D4], and the image that the toolbox measures in its place."""
    n = 512
    transform = ShearletTransform((n, n))
    step = float(settings_of(transform).grid.default_m0) / n  # of ω, between the DFT's frequencies
    figure = new_figure(10, 7.8)
    images = {"The reference shearlet": False, "The squared-window image": True}
    for (space, frequency), name in zip(figure.subplots(2, 2), images, strict=True):
        atom = reference_atom(transform, as_published=images[name])
        image = show_signed(space, steady(atom / atom.max()), **centred(atom))
        space.set(xlim=(-128, 128), ylim=(-128, 128), xlabel="$u$", ylabel="$v$", title=name)
        add_colorbar(space, image, "$I$ / its peak")

        spectrum = np.abs(np.fft.fftshift(np.fft.fft2(atom)))
        spectrum = steady(spectrum / spectrum.max())
        image = show_magnitudes(frequency, spectrum, 4, **centred(atom, step))
        frequency.set(xlabel=r"$\omega_x$", ylabel=r"$\omega_y$", title="Its spectrum")
        frequency.set(xlim=(-300, 300), ylim=(-300, 300))
        add_colorbar(frequency, image, r"$|\hat I|$ / its peak", extend="min")
    return figure
