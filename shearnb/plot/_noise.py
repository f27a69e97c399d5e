"""A model of noise: its spectrum, and its strength against brightness."""

from __future__ import annotations

import numpy as np

from .._restore.noise.model import NoiseModel, curves_of, fields_of, spectrum_of
from . import _shared
from ._matplotlib import Axes, AxesImage

_SIDE = 256


def noise(model: NoiseModel, *, ax: Axes | None = None) -> AxesImage:
    """The noise's strength over the frequency plane, and in an inset below, against brightness.

    The colour is the σ of the white noise that would be as strong at that frequency, as a root
    mean square over the channels. White noise is one flat colour, grain is bright in the middle,
    and stripes are a line. A volume shows the plane ωz = 0 and, right of a line, the plane ωx = 0.
    """
    if not isinstance(model, NoiseModel):
        raise TypeError(f"expected a NoiseModel from fit_noise, got {type(model).__name__}")
    ax, steps = _shared.axes(ax), (np.arange(_SIDE) + 0.5) * 2 / _SIDE - 1
    down, across = np.meshgrid(steps, steps, indexing="ij")
    if fields_of(model).ndim == 2:
        sigmas = spectrum_of(model, [down, across])
    else:  # each half says all of its plane, since the spectrum is even
        sigmas = spectrum_of(model, [across.clip(min=0), down, across.clip(max=0)])
    extent = -np.pi, np.pi, np.pi, -np.pi
    artist = _shared.show_magnitudes(ax, sigmas, None, extent=extent, origin="upper")
    _shared.label_frequency_plane(ax, np.pi)
    if fields_of(model).ndim == 3:
        ax.axvline(0, color="white")
        ax.set_xlabel(r"$\omega_x$ (left) and $\omega_z$ (right)")
    _shared.add_colorbar(ax, artist, r"$\sigma$ at this frequency")

    inset, curves = ax.inset_axes((0, -0.6, 1, 0.33)), curves_of(model)
    for channel, (brightness, sigma) in enumerate(curves):
        if np.ptp(sigma):
            inset.plot(brightness, sigma, color=f"C{channel}", label=str(channel))
        else:
            inset.axhline(sigma[0], color=f"C{channel}", label=str(channel))
    top = max(sigma.max() for _, sigma in curves) or 1
    inset.set(xlabel="brightness", ylabel=r"$\sigma$", ylim=(0, 1.15 * top))
    if not any(np.ptp(sigma) for _, sigma in curves):
        inset.set_xticks([])
    if 1 < len(curves) <= 4:
        options = {"fontsize": "x-small", "handlelength": 1, "frameon": False}
        inset.legend(
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            title="channel",
            title_fontsize="x-small",
            **options,
        )
    return artist
