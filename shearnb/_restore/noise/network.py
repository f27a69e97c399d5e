"""The trained estimator: from the features of a plane's cells to its noise.

The network mostly decides which cells to believe. Its results are weighted means of measured
energies, with small corrections. No cell's position is used, so any size of image will do.
benchmarks/training/ runs the same functions on PyTorch's tensors, and writes the weights.
"""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.types import SINGLE, Array
from .features import Features
from .model import KNOTS
from .patches import product_of

Layer = Callable[[str, Any, int], Any]  # the affine map of this name, to so many outputs

_WIDTH = 48  # of a hidden layer
_HEADS = 3  # sets of weights on the cells, for the densities
_BANDWIDTHS = (0.7, 2.0)  # in knots, of the local means from which the curve is made


class Estimate(NamedTuple):
    """The noise's energy in a band and a cell is its density times the curve at that cell."""

    log_densities: Any  # (bands, 1)
    log_curve: Any  # (KNOTS, 1), with a mean of 0 over the cells
    white: Any  # (1, 1): the logit of the belief that the noise is white
    uniform: Any  # (1, 1): the same, that it is equally strong at all brightnesses


@cache
def _weights() -> dict[str, Array]:
    with (files(__package__) / "weights.npz").open("rb") as file, np.load(file) as stored:
        return {name: stored[name].astype(SINGLE) for name in stored}


def trained_layer(name: str, inputs: Array, _outputs: int) -> Array:
    """The last row of a stored matrix is the bias."""
    matrix = _weights()[name]
    return product_of(inputs.astype(SINGLE), matrix[:-1]) + matrix[-1]


class Network:
    """`xp` is NumPy or PyTorch. The last axis holds features, and the one before what has them."""

    def __init__(self, layer: Layer = trained_layer, xp: Any = np) -> None:
        self.layer, self.xp = layer, xp

    def __call__(self, features: Features) -> Estimate:
        cells = self._hidden("cells", [features.of_cells], [features.of_plane])
        means = cells.mean(axis=-2, keepdims=True)
        spreads = abs(cells - means).mean(axis=-2, keepdims=True)
        chosen = self._softmax(self.layer("attention", cells, 1), -2).mT @ cells
        plane = self._hidden("plane", [means, spreads, chosen, features.of_plane])
        judged = self.layer("judged", cells, _WIDTH) + self.layer("context", plane, _WIDTH)
        logits = self.layer("logits", judged.clip(min=0), _HEADS + 2)
        roughness = features.roughness + logits[..., -1:]
        log_curve, uniform = self._curve(features, plane, logits[..., -2:-1], roughness)
        at_cells = interpolation(features.places, self.xp) @ log_curve
        centre = at_cells.mean(axis=-2, keepdims=True)
        logs = features.log_energies - (at_cells - centre)
        log_densities, white = self._densities(features, plane, logits[..., :_HEADS], logs)
        return Estimate(log_densities, log_curve - centre, white, uniform)

    def _curve(self, features: Features, plane: Any, logits: Any, roughness: Any) -> Any:
        """At each knot, a mix of a power law and of means over the cells of like brightness."""
        xp, weights = self.xp, self._softmax(logits, -2).mT
        y, centre = roughness - weights @ roughness, weights @ features.log_brightness
        x = features.log_brightness - centre
        slope = weights @ (x * y) / (weights @ (x * x) + 0.01)
        scatter = weights @ abs(y - slope * x)
        candidates, masses = [slope * (features.of_knots[..., :1] - centre)], []
        distances = (features.places - xp.arange(KNOTS)).mT
        for bandwidth in _BANDWIDTHS:
            near = weights * (xp.exp(-((distances / bandwidth) ** 2).clip(max=40) / 2))
            mass = near.sum(axis=-1, keepdims=True) + 1e-9
            candidates.append(near @ y / mass)
            masses.append(xp.log(mass) / 2)
        knots = self._hidden(
            "knots", [features.of_knots, *candidates, *masses], [plane, slope, scatter]
        )
        uniform = self.layer("uniform", self._hidden("curve", [knots.mean(-2)[..., None, :]]), 1)
        return self._sigmoid(-uniform) * self._mixed("at_knots", knots, candidates), uniform

    def _densities(self, features: Features, plane: Any, logits: Any, logs: Any) -> Any:
        """In each band, a mix of means over the cells; or one density for all, if it is white."""
        xp, weights, energies = self.xp, self._softmax(logits, -2), self.xp.exp(logs).mT
        plain = energies.mean(axis=-1, keepdims=True)
        means = xp.concatenate([logs.mT @ weights, xp.log(energies @ weights), xp.log(plain)], -1)
        first, is_finest = means[..., :1], features.of_bands[..., :1]
        finest = is_finest.mT @ means / is_finest.sum(axis=-2, keepdims=True)
        in_patches, level = features.of_plane[..., :1], finest[..., :1]
        bands = self._hidden(
            "bands",
            [features.of_bands, 2 * (means - first), means - finest],
            [plane, 4 * (in_patches - level)],
        )
        pooled = [bands.mean(axis=-2, keepdims=True), xp.amax(bands, -2)[..., None, :]]
        spectrum = self._hidden("spectrum", [*pooled, plane, 4 * (in_patches - finest)])
        white = self.layer("white", spectrum, 1)
        belief = self._sigmoid(white)
        if_white = self._mixed("if_white", spectrum, [finest, in_patches])
        if_white = if_white + self.layer("shading", bands, 1)  # under a curve, levels differ
        return belief * if_white + (1 - belief) * self._mixed("in_bands", bands, [means]), white

    def _hidden(self, name: str, own: list[Any], shared: list[Any] | None = None) -> Any:
        """Two layers on each item's own inputs, and on those that all items share."""

        def first(suffix: str, inputs: list[Any]) -> Any:
            values = self.xp.concatenate(inputs, -1)
            # Extreme images then give no inputs far beyond those of the training.
            return self.layer(name + suffix, values / (1 + abs(values) / 6), _WIDTH)

        sums = first("_own", own) + (first("_shared", shared) if shared else 0)
        return self.layer(name, sums.clip(min=0), _WIDTH).clip(min=0)

    def _mixed(self, name: str, hidden: Any, candidates: list[Any]) -> Any:
        """A weighted mean of the candidates, and a correction."""
        values = self.xp.concatenate(candidates, -1)
        outputs = self.layer(name, hidden, values.shape[-1] + 1)
        weights = self._softmax(outputs[..., 1:], -1)
        return (weights * values).sum(axis=-1, keepdims=True) + outputs[..., :1]

    def _softmax(self, logits: Any, axis: int) -> Any:
        weights = self.xp.exp((logits - self.xp.amax(logits, axis, keepdims=True)).clip(min=-40))
        return weights / weights.sum(axis=axis, keepdims=True)

    def _sigmoid(self, logits: Any) -> Any:
        return (1 + self.xp.tanh(logits / 2)) / 2


def interpolation(places: Any, xp: Any = np) -> Any:
    """Weights (places, KNOTS) that interpolate linearly between the knots."""
    return (1 - abs(places - xp.arange(KNOTS))).clip(min=0)
