"""Short DFTs as plain sums, which beat two FFTs up to a few dozen points.

The points r and −r share their cosines and sines, and so do the outputs q and −q. That leaves a
quarter of the multiplications.
"""

from typing import Any

from .jit import inlined
from .panels import multiply
from .simd import REGISTER_BYTES, Complex, accumulate, lanewise

PAIRS_AT_ONCE = REGISTER_BYTES // 16  # as many outputs q as fill half of the registers


@lanewise
def _fold(folded: Any, r: Any, source: Any, at: Any, mirror: Any, window: Any, n: Any) -> None:
    a, b = source[at] * window[r], source[mirror] * window[n - r]
    folded[r * 2], folded[r * 2 + 1] = a + b, a - b
    for place in (at, mirror):
        for part in (0, 1):
            source.prefetch(((place + source.lanes) * 2 + part) * source.lanes)


@lanewise
def _total(out: Any, folded: Any, pairs: Any) -> None:
    out[0] = accumulate(pairs, [folded[0]], lambda r: [folded[r * 2 + 2]])[0]


@lanewise
def _outputs(out: Any, q: Any, n: Any, folded: Any, pairs: Any, roots: Any) -> None:
    def terms(r: Any) -> list[Any]:
        even, odd = folded[r * 2 + 2], folded[r * 2 + 3]
        row = [roots[r * PAIRS_AT_ONCE + i] for i in range(PAIRS_AT_ONCE)]
        return [even * root.real for root in row] + [odd * root.imag for root in row]

    sums = accumulate(pairs, [folded[0]] * PAIRS_AT_ONCE + [folded.zero()] * PAIRS_AT_ONCE, terms)
    for i in range(PAIRS_AT_ONCE):
        cosines, sines = sums[i], sums[PAIRS_AT_ONCE + i]
        out[q + i] = Complex(cosines.real - sines.imag, cosines.imag + sines.real)
        out[n - q - i] = Complex(cosines.real + sines.imag, cosines.imag - sines.real)


@inlined
def short_dft(
    out: Any, n: int, source: Any, places: Any, shift: int, window: Any, roots: Any, folded: Any
) -> None:
    """out[q] = Σᵣ window[r] source[places[r] + shift] exp(2πi r q / n), for n ≥ 4.

    roots[block, r − 1, i] is the exponential for q = 1 + block · PAIRS_AT_ONCE + i. `out` may be
    the source, and `folded` is scratch.
    """
    pairs = n // 2
    multiply(folded, 0, source, places[0] + shift, window, 0)
    for r in range(1, pairs + 1):
        _fold(folded, r, source, places[r] + shift, places[n - r] + shift, window, n)
    if n % 2 == 0:  # the middle point has no partner
        multiply(folded, n, source, places[pairs] + shift, window, pairs)
    _total(out, folded, pairs)
    for block in range((pairs + PAIRS_AT_ONCE - 1) // PAIRS_AT_ONCE):
        _outputs(out, 1 + block * PAIRS_AT_ONCE, n, folded, pairs, roots[block])
