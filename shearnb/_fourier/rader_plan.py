"""Planning a windowed DFT for `_kernels.fft.rader`, where its length has suitable factors."""

import math

import numpy as np
import scipy.fft

from .._kernels.fft.engine import RADER_CORE
from .._kernels.fft.rader import Rader
from .._kernels.fft.short_dft import PAIRS_AT_ONCE
from .._runtime.memory.buffers import lane_count
from .._runtime.types import Array, DType, complex_type
from .fft_plan import FFTPlan, is_smooth

_SHORT_FACTORS = (1, *range(4, 42))  # a short DFT needs 4 points; from 42 on, chirps are as quick
_LEAST_PRIME = 17  # a shorter convolution saves too little to pay for the reordering
_EMPTY = (0, 3)  # factors for a plan of no points, which Numba needs even where it is unused


def short_roots(n: int, precision: DType) -> Array:
    """The exponentials of an inverse DFT, as `short_dft` wants them."""
    r = np.arange(1, n // 2 + 1)
    q = np.arange(1, len(r) + 1 + -len(r) % PAIRS_AT_ONCE).reshape(-1, 1, PAIRS_AT_ONCE)
    return np.exp(2j * np.pi * (q * r[:, None] % n) / n).astype(complex_type(precision)).ravel()


def suits_rader(n: int) -> bool:
    return _factors(n) != _EMPTY


def plan_rader(window: Array, precision: DType, *, adjoint: bool) -> Rader:
    """The window and then the inverse DFT, or the adjoint. It is empty unless `suits_rader`."""
    a, p = _factors(len(window))
    n, fft = a * p, FFTPlan(p - 1, exact_core=RADER_CORE)
    powers = _generator_powers(p)
    logarithms = np.zeros(p, np.int64)
    logarithms[powers] = np.arange(p - 1)
    r = s = np.arange(p)[:, None]  # the inputs and the outputs of the DFTs of p points
    q = np.arange(a)  # which of those DFTs
    # Where the work panel holds each DFT's convolution, term r = 0 and total; and one zero.
    convolutions, first_terms, totals, zero = q * (p - 1), a * (p - 1) + q, n + q, n + a
    # With r = g⁻ᵘ and s = gᵛ, r·s = gᵛ⁻ᵘ. So input r stands at u, and output s at v.
    u, v = -logarithms[r] % (p - 1), logarithms[s]
    targets = np.where(r > 0, convolutions + u, first_terms)
    # An output s > 0 is a convolution's point plus the term r = 0. The output s = 0 is the total.
    picks = [np.where(s > 0, convolutions + v, totals), np.where(s > 0, first_terms, zero)]
    by_output = np.stack(picks, axis=-1).reshape(n, 2)
    if adjoint:  # the forward DFT is the inverse one read backwards
        by_output = by_output[-np.arange(n)]
    before, after = (np.ones(n), window[:n]) if adjoint else (window[:n], np.ones(n))
    spectrum = scipy.fft.fft(np.exp(2j * np.pi * powers / p), norm="forward")[fft.frequencies]
    padded = np.pad(by_output, ((0, -n % lane_count(precision)), (0, 0)), constant_values=zero)
    return Rader(
        a=a,
        p=p,
        before=before.reshape(a, p).T.ravel().astype(precision),
        places=(p * q).astype(np.int64),
        roots=short_roots(max(a, 1), precision),
        twiddles=np.exp(2j * np.pi * (r * q).ravel() / max(n, 1)).astype(complex_type(precision)),
        targets=targets.ravel().astype(np.int64),
        spectrum=spectrum.astype(complex_type(precision)),
        schedule=fft.cyclic_convolutions(a, precision),
        picks=padded.ravel().astype(np.int64),
        after=after.astype(precision),
    )


def _factors(n: int) -> tuple[int, int]:
    """n as a · p, with a short and p a prime for which there is an FFT of p − 1 points."""
    for a in _SHORT_FACTORS:
        p, rest = divmod(n, a)
        is_prime = all(p % d for d in range(2, math.isqrt(p) + 1))
        if not rest and p >= _LEAST_PRIME and is_prime and is_smooth(p - 1):
            return a, p
    return _EMPTY


def _generator_powers(p: int) -> Array:
    """g⁰, g¹, … modulo p, for a g whose powers are all of 1…p − 1. The primes of p − 1 are ≤ 7."""
    orders = [(p - 1) // prime for prime in (2, 3, 5, 7) if (p - 1) % prime == 0]
    g = next(g for g in range(2, p) if all(pow(g, order, p) != 1 for order in orders))
    return np.array([pow(g, u, p) for u in range(p - 1)])
