"""Section 6: the properties behind the quality measures [D3] and [D8]."""

from typing import Any

import numpy as np
from hypothesis import strategies as st

from .._runtime.types import Array
from .._transform import ShearletTransform, keep_largest, quantize, threshold
from ..strategies import noise, transforms
from .claim import always_applies, claim, excess, false_variant, image_for, relative_error, worst


@claim("tightness", "[D3]", why_not=always_applies, T=transforms(tight=True), x=image_for)
def tightness(T: Any, x: Array) -> float:
    """S* S I = I. With tight=True that holds for any weights."""
    return relative_error(T.adjoint(T.forward(x)), x)


false_variant("tightness", "with Choice 1", transforms(weights="choice1"))


@claim("thresholding and quantising", "[D8]", seed=st.integers(0, 9), q=st.integers(1, 8))
def thresholding_and_quantising(seed: int, q: int) -> float:
    """They treat each tile as [D8] defines, here at the level m / 2^q."""
    c = ShearletTransform((4, 4), oversampling=2).forward(noise((4, 4), seed, "complex128"))
    moduli = np.concatenate([abs(tile).ravel() for tile in c.values()])
    level = moduli.max() / 2**q
    large = c.map(lambda tile, key: tile * (abs(tile) >= level)).ravel()
    rounded = c.map(lambda tile, key: np.round(tile / level) * level).ravel()
    return worst(
        relative_error(threshold(c, level).ravel(), large),
        relative_error(keep_largest(c, int(np.sum(moduli >= level))).ravel(), large),
        relative_error(quantize(c, level).ravel(), rounded),
    )


@claim("printed threshold", "[D8]", true=False, n=st.sampled_from([32, 64]))
def printed_threshold(n: int, *, corrected: bool = False) -> float:
    """False: for p = 0.001 and the threshold m / 2ᵖ, a Gaussian is within Table 9's error, 0.005.

    m is the largest coefficient. The corrected threshold is m (1 − 2⁻ᵖ).
    """
    T, u = ShearletTransform((n, n)), np.arange(-n // 2, n // 2)
    x = np.exp(-(u**2 + u[:, None] ** 2) / n)
    c = T.forward(x)
    m = max(abs(tile).max() for tile in c.values())
    level = m * (1 - 2**-0.001) if corrected else m / 2**0.001
    return excess(relative_error(T.inverse(threshold(c, level)), x), 0.005)
