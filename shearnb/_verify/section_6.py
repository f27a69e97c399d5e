"""Section 6: the properties behind the quality measures [D3] and [D8]."""

from typing import Any

import numpy as np
from hypothesis import strategies as st

from .._runtime.types import Array
from .._transform import ShearletTransform, threshold
from ..strategies import transforms
from .claim import claim, excess, false_variant, image_for, nothing, relative_error


@claim("tightness", "[D3]", needs=nothing, T=transforms(tight=True), x=image_for)
def tightness(T: Any, x: Array) -> float:
    """S* S I = I. With tight=True that holds for any weights."""
    return relative_error(T.adjoint(T.forward(x)), x)


false_variant("tightness", "with Choice 1", transforms(weights="choice1"))


@claim("printed threshold", "[D8]", true=False, n=st.sampled_from([32, 64]))
def printed_threshold(n: int) -> float:
    """For p = 0.001, a Gaussian keeps Table 9's error of 0.005 if the threshold is m / 2ᵖ.

    m is the largest coefficient. The table's threshold is m (1 − 2⁻ᵖ).
    """
    T, u = ShearletTransform((n, n)), np.arange(-n // 2, n // 2)
    x = np.exp(-(u**2 + u[:, None] ** 2) / n)
    c = T.forward(x)
    m = max(abs(tile).max() for tile in c.values())
    return excess(relative_error(T.inverse(threshold(c, m / 2**0.001)), x), 0.005)
