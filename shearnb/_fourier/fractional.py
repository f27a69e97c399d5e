"""The fractional Fourier transform."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.paper.frft import Chirps, transform_columns
from .._runtime import checks
from .._runtime.memory.buffers import pack, panel_shape, scratch, unpack, work_panel
from .._runtime.memory.cache import cached
from .._runtime.memory.limit import require_memory
from .._runtime.public import public
from .._runtime.types import Array, DType, complex_type, precision_of
from .chirps import plan_frft


@cached
@checks.quiet_arithmetic
def _centred_plan(length: int, alpha: Fraction, precision: DType) -> Chirps:
    centred = range(-(length // 2), length - length // 2)
    return plan_frft(alpha, centred, centred, precision)


@public
def frft(x: ArrayLike, alpha: float | Fraction) -> Array:
    """The centred fractional Fourier transform of Bailey and Swarztrauber, along the last axis.

    y(k) = Σⱼ x(j) exp(−2πi j k α), where j and k count from −⌊n/2⌋. With α = 1/n this is the
    centred DFT. The adjoint is the transform with −α.

    This is the chirp transform: a DFT whose frequencies are α apart. It is not the rotation of
    order a in the time-frequency plane, which other packages also call ``frft``. So α = 1 does
    not give the DFT: like every integer, it gives the sum of x at every k.

    Parameters
    ----------
    x : array, shape (..., n)
    alpha : float or fractions.Fraction
        The spacing of the frequencies, in cycles per sample. Any real number.

    Returns
    -------
    complex array, shape (..., n)
    """
    fraction = checks.exact_real(alpha, "alpha")
    array = checks.as_numbers(x, "x")
    nbytes = array.size * checks.working_type(array.dtype).itemsize
    require_memory(nbytes, f"x of shape {array.shape}")
    signals, at_risk = checks.screened(array, "x")
    if signals.ndim == 0 or signals.shape[-1] == 0:
        raise ValueError(f"x must have at least one point on its last axis, got {signals.shape}")
    plan = _centred_plan(signals.shape[-1], fraction, precision_of(signals.dtype))
    result = apply_frft(plan, signals)
    if at_risk:
        checks.require_finite_result(result, signals, "x")
    return result


def apply_frft(chirps: Chirps, signals: Array) -> Array:
    """Run a planned transform along the last axis."""
    n_in, n_out, precision = len(chirps.before), len(chirps.after), precision_of(signals.dtype)
    columns = signals.reshape(-1, n_in).T
    shape = panel_shape(max(n_in, n_out), columns.shape[1], precision)
    panels = scratch("panels", shape, precision)
    pack(columns, panels)
    transform_columns(panels, chirps, work_panel(chirps.schedule.size, precision))
    result = np.empty((*signals.shape[:-1], n_out), complex_type(precision))
    unpack(panels, result.reshape(-1, n_out).T)
    return result
