"""Short DFTs as plain sums, which beat two FFTs up to a few dozen points.

The points r and −r share their cosines and sines, and so do the outputs q and −q. That leaves a
quarter of the multiplications.

When N is a power of two, most tiles are 33 = 3 · 11 or 65 = 5 · 13 wide. For coprime a and b, a DFT
of a · b points is a reordered two-dimensional one (Good and Thomas), which is cheaper still.
"""

from functools import reduce
from operator import and_
from typing import NamedTuple

from ..compiling.processor import REGISTER_BYTES
from ..simd import (
    Complex,
    Index,
    Panel,
    Real,
    Shared,
    accumulate,
    differs,
    each,
    equals,
    lanes_of,
    lanewise,
    prefetch_point,
    when,
    zero_point,
)
from .codelets import inverse_dft

# The sums for a pair of outputs ±q take four registers. AVX-512 has 32 registers, and AVX has 16.
PAIRS_AT_ONCE = 4 if REGISTER_BYTES == 64 else 3
_FACTORED = ((3, 11), (5, 13))


class Samples(NamedTuple):
    """The input of a DFT: x(r) = window[r] · source[places[r] + shift]."""

    source: Panel
    places: Shared[Index]
    shift: Index
    window: Shared[Real]


def short_work_length(n: int) -> int:
    """The points that `short_dft` writes: n + 1 of `out`, and n + 2 of `folded`.

    The last block of outputs may run past q = n/2: for n = 4, as far as out[n] and out[0].
    """
    return (n + 1) + (n + 2)


def _sample(x: Samples, r: Index) -> Complex:
    return x.source[x.places[r] + x.shift] * x.window[r]


def _sample_and_look_ahead(x: Samples, r: Index) -> Complex:
    """Also ask for the same sample of the next block of rows."""
    prefetch_point(x.source, x.places[r] + x.shift + lanes_of(x.source))
    return _sample(x, r)


def _factored_dft(a: int, b: int, out: Panel, x: Samples, table: Panel) -> None:
    """`short_dft` of a · b points."""
    for j in each(0, b):
        points = [_sample_and_look_ahead(x, (j * a + i * b) % (a * b)) for i in range(a)]
        for q, point in enumerate(inverse_dft(points)):
            table[j + q * b] = point
    for i in each(0, a):
        for q, point in enumerate(inverse_dft([table[i * b + j] for j in range(b)])):
            # The index that is i modulo a, and q modulo b.
            out[(i * (b * pow(b, -1, a)) + q * a * pow(a, -1, b)) % (a * b)] = point


def _outputs(out: Panel, q: Index, n: Index, folded: Panel, roots: Shared[Complex]) -> None:
    """The outputs ±q, ±(q + 1), …, from x(r) ± x(−r) in folded[2r] and folded[2r + 1]."""

    def terms(r: Index) -> list[Complex]:
        even, odd = folded[r * 2 + 2], folded[r * 2 + 3]
        row = [roots[r * PAIRS_AT_ONCE + i] for i in range(PAIRS_AT_ONCE)]
        return [even * root.real for root in row] + [odd * root.imag for root in row]

    first = [folded[0]] * PAIRS_AT_ONCE + [zero_point(folded)] * PAIRS_AT_ONCE
    sums = accumulate(n // 2, first, terms)
    for i in range(PAIRS_AT_ONCE):
        cosines, sines = sums[i], sums[PAIRS_AT_ONCE + i]
        out[q + i] = Complex(cosines.real - sines.imag, cosines.imag + sines.real)
        out[n - q - i] = Complex(cosines.real + sines.imag, cosines.imag - sines.real)


def summed_dft(out: Panel, n: Index, x: Samples, roots: Shared[Complex], folded: Panel) -> None:
    """`short_dft` as a plain sum, whatever n is."""
    pairs = n // 2
    folded[0] = _sample(x, 0)
    for r in each(1, pairs + 1):
        a, b = _sample_and_look_ahead(x, r), _sample_and_look_ahead(x, n - r)
        folded[r * 2], folded[r * 2 + 1] = a + b, a - b
    with when(equals(n % 2, 0)):  # the middle point has no partner
        folded[n] = _sample(x, pairs)
    (out[0],) = accumulate(pairs, [folded[0]], lambda r: [folded[r * 2 + 2]])
    for q in each(0, pairs, PAIRS_AT_ONCE):
        _outputs(out, q + 1, n, folded, roots[q * pairs :])


@lanewise
def short_dft(out: Panel, n: Index, x: Samples, roots: Shared[Complex], folded: Panel) -> None:
    """out[q] = Σᵣ x(r) exp(2πi r q / n), for n ≥ 4.

    roots[block, r − 1, i] is the exponential for q = 1 + block · PAIRS_AT_ONCE + i. `out` may be
    the source, and `folded` is scratch.
    """
    for a, b in _FACTORED:
        with when(equals(n, a * b)):
            _factored_dft(a, b, out, x, folded)
    with when(reduce(and_, (differs(n, a * b) for a, b in _FACTORED))):
        summed_dft(out, n, x, roots, folded)
