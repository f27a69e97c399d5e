"""Short DFTs as plain sums, which beat two FFTs up to a few dozen points.

The points r and −r share their cosines and sines, and so do the outputs q and −q. That leaves a
quarter of the multiplications.

When N is a power of two, most tiles are 33 = 3 · 11 or 65 = 5 · 13 wide. For coprime a and b, a DFT
of a · b points is a reordered two-dimensional one (Good and Thomas), which is cheaper still.
"""

from typing import Any

from ..simd.flow import accumulate, each, when
from ..simd.values import REGISTER_BYTES, Complex, lanewise
from .codelets import inverse_dft

PAIRS_AT_ONCE = 4 if REGISTER_BYTES == 64 else 3  # outputs q, of four registers each


def _prefetch_next_rows(source: Any, place: Any) -> None:
    for part in (0, 1):
        source.prefetch(((place + source.lanes) * 2 + part) * source.lanes)


def _first_factor(
    a: int, b: int, j: Any, table: Any, source: Any, places: Any, shift: Any, window: Any
) -> None:
    points = []
    for r in ((j * a + i * b) % (a * b) for i in range(a)):
        points.append(source[places[r] + shift] * window[r])
        _prefetch_next_rows(source, places[r] + shift)
    for i, point in enumerate(inverse_dft(points)):
        table[j + i * b] = point


def _second_factor(a: int, b: int, i: Any, out: Any, table: Any) -> None:
    for j, point in enumerate(inverse_dft([table[i * b + j] for j in range(b)])):
        # The index that is i modulo a, and j modulo b.
        out[(i * (b * pow(b, -1, a)) + j * a * pow(a, -1, b)) % (a * b)] = point


def _factored_dft(
    a: int, b: int, out: Any, source: Any, places: Any, shift: Any, window: Any, table: Any
) -> None:
    """`short_dft` of a · b points."""
    for j in each(0, shift.constant(b)):
        _first_factor(a, b, j, table, source, places, shift, window)
    for i in each(0, shift.constant(a)):
        _second_factor(a, b, i, out, table)


def _fold(folded: Any, r: Any, source: Any, at: Any, mirror: Any, window: Any, n: Any) -> None:
    a, b = source[at] * window[r], source[mirror] * window[n - r]
    folded[r * 2], folded[r * 2 + 1] = a + b, a - b
    _prefetch_next_rows(source, at)
    _prefetch_next_rows(source, mirror)


def _total(out: Any, folded: Any, pairs: Any) -> None:
    out[0] = accumulate(pairs, [folded[0]], lambda r: [folded[r * 2 + 2]])[0]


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


def summed_dft(
    out: Any, n: Any, source: Any, places: Any, shift: Any, window: Any, roots: Any, folded: Any
) -> None:
    """`short_dft` as a plain sum, whatever n is."""
    pairs = n // 2
    folded[0] = source[places[0] + shift] * window[0]
    for r in each(1, pairs + 1):
        _fold(folded, r, source, places[r] + shift, places[n - r] + shift, window, n)
    with when((n % 2).equals(0)):  # the middle point has no partner
        folded[n] = source[places[pairs] + shift] * window[pairs]
    _total(out, folded, pairs)
    for q in each(0, pairs, PAIRS_AT_ONCE):
        _outputs(out, q + 1, n, folded, pairs, roots.shifted(q * pairs))


@lanewise
def short_dft(
    out: Any, n: Any, source: Any, places: Any, shift: Any, window: Any, roots: Any, folded: Any
) -> None:
    """out[q] = Σᵣ window[r] source[places[r] + shift] exp(2πi r q / n), for n ≥ 4.

    roots[block, r − 1, i] is the exponential for q = 1 + block · PAIRS_AT_ONCE + i. `out` may be
    the source, and `folded` is scratch.
    """
    shift = n.constant(shift)
    for a, b in [(3, 11), (5, 13)]:
        with when(n.equals(a * b)):
            _factored_dft(a, b, out, source, places, shift, window, folded)
    with when(((n - 33) * (n - 65)).differs(0)):
        summed_dft(out, n, source, places, shift, window, roots, folded)
