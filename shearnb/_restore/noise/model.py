"""How strong a noise is in each band, across the channels, and at each brightness."""

from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from ..._runtime.checks import quiet_arithmetic
from ..._runtime.public import public
from ..._runtime.types import Array
from .spectrum import areas_for, correlation_of, design_for

KNOTS = 12


@public
class NoiseWarning(RuntimeWarning):
    """The noise was taken as white and uniform, but plainly is not."""


@public
@dataclass(frozen=True, repr=False, eq=False)
class NoiseModel:
    """What `fit_noise` found. It serves any image with as many axes and channels.

    It is immutable, and can be pickled. Its arrays are private: `plot.noise` shows them.

    Attributes
    ----------
    sigma : float, or array of shape (channels,) if the image had a channel axis
        The noise's root mean square, in the units of the pixels. It is 0 for alpha.
    """

    # Each channel is divided by its unit. The orthonormal rotation then gives *sources*, whose
    # noises are unrelated. Pickles hold these fields in this order.
    _ndim: int
    _channels: int | None  # with alpha; None if there was no channel axis
    _units: Array  # (channels,)
    _rotation: Array  # (sources, channels)
    _densities: Array  # (sources, bands); see `spectrum`
    _brightness: Array  # (sources, KNOTS), rising: the mean of a source's channels, in their units
    _factors: Array  # (sources, KNOTS), on σ at each brightness; their square is 1 on average

    def __post_init__(self) -> None:
        for field in fields(self)[2:]:
            array = np.array(getattr(self, field.name), float)
            array.flags.writeable = False
            object.__setattr__(self, field.name, array)

    def __reduce__(self) -> tuple[type["NoiseModel"], tuple[Any, ...]]:
        return type(self), tuple(np.asarray(value).tolist() for value in astuple(self))

    @property
    def sigma(self) -> float | Array:
        """The noise's root mean square: a number, or one for each channel."""
        sigmas = sigmas_of(self)
        if self._channels is None:
            return float(sigmas[0])
        return np.pad(sigmas, (0, self._channels - len(sigmas)))

    def __repr__(self) -> str:
        return f"<NoiseModel of {'an image' if self._ndim == 2 else 'a volume'}: {summary(self)}>"


class ModelFields(NamedTuple):
    """The private fields of a `NoiseModel`, for the other modules of this package."""

    ndim: int
    channels: int | None
    units: Array
    rotation: Array
    densities: Array
    brightness: Array
    factors: Array


def fields_of(model: NoiseModel) -> ModelFields:
    return ModelFields(*(getattr(model, field.name) for field in fields(model)))


def sigmas_of(model: NoiseModel) -> Array:
    powers = model._densities @ areas_for(model._ndim)
    return model._units * np.sqrt(powers @ model._rotation**2)


@quiet_arithmetic
def spectrum_of(model: NoiseModel, xi: list[Array]) -> Array:
    """The σ of white noise as strong at these frequencies, in units of π, over all channels."""
    design, unit = design_for(model._ndim), float(model._units.max()) or 1.0
    densities = np.mean((model._rotation * model._units / unit) ** 2, axis=1) @ model._densities
    parts = (density * design.window(band, xi) ** 2 for band, density in enumerate(densities))
    return unit * np.sqrt(sum(parts))


def curves_of(model: NoiseModel) -> list[tuple[Array, Array]]:
    """For each channel, brightness and σ at the knots, in the units of the pixels."""
    sources = np.argmax(model._rotation**2, axis=0)
    return [
        (model._brightness[source] * unit, model._factors[source] * sigma)
        for source, unit, sigma in zip(sources, model._units, sigmas_of(model), strict=True)
    ]


def require_fit_for(model: NoiseModel, ndim: int, colours: int) -> None:
    def kind(axes: int, count: int) -> str:
        return f"{'an image' if axes == 2 else 'a volume'} of {count} channel{'s' * (count != 1)}"

    if (model._ndim, len(model._units)) != (ndim, colours):
        raise ValueError(
            f"the noise model is for {kind(model._ndim, len(model._units))}, but this is "
            f"{kind(ndim, colours)}; fit one to data of this kind, with the same channel_axis"
        )


def grain_of(model: NoiseModel) -> float:
    """The number of pixels that share one value of the noise: 1 if it is white."""
    densities = model._densities.sum(axis=0)
    return 1 / (1 - correlation_of(densities, model._ndim)) if densities.any() else 1.0


def summary(model: NoiseModel) -> str:
    """In a line of ASCII, which any terminal can show."""
    sigmas = ", ".join(f"{sigma:.3g}" for sigma in sigmas_of(model))
    if not sigmas_of(model).any():
        return "no noise"
    pixels, unit = grain_of(model), "pixels" if model._ndim == 2 else "voxels"
    parts = [f"sigma {sigmas}", "white" if pixels < 1.05 else f"grain of {pixels:.1f} {unit}"]
    if np.count_nonzero(model._rotation) > len(model._units):
        parts.append("channels mixed")
    ratio = float(np.max(model._factors.max(axis=1) / model._factors.min(axis=1)))
    parts.append("uniform" if ratio < 1.05 else f"varies {ratio:.1f}-fold with brightness")
    return "; ".join(parts)


def family_means(rotation: Array) -> Array:
    """For each row, equal weights on the channels that are mixed with one another."""
    used = rotation != 0
    family = used @ used.T @ used  # boolean products: the channels that a shared source links
    return family / family.sum(axis=1, keepdims=True)


def one_channel(model: NoiseModel, channel: int) -> NoiseModel:
    """The noise of one channel alone, whose own value must do for the brightness."""
    shares = model._rotation[:, channel] ** 2
    source, own = np.s_[None, int(shares.argmax())], np.s_[None, channel]
    densities = shares @ model._densities
    curve = model._brightness[source], model._factors[source]
    return NoiseModel(model._ndim, None, model._units[own], np.eye(1), densities[None], *curve)


def joined(models: list[NoiseModel], channels: int | None) -> NoiseModel:
    """Of groups of channels whose noises are unrelated."""
    ndims, _, units, rotations, *of_sources = zip(*map(astuple, models), strict=True)
    rotation, stacked = scipy.linalg.block_diag(*rotations), map(np.concatenate, of_sources)
    return NoiseModel(ndims[0], channels, np.concatenate(units), rotation, *stacked)
