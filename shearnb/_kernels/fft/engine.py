"""FFTs and cyclic convolutions that work in place, on all the lanes of a panel at once.

The forward FFT (decimation in frequency) leaves the spectrum in scrambled order, and the inverse
(decimation in time) starts from that order. A convolution does not mind, so nothing is reordered.

A convolution is padded with zeros, and cut short afterwards. So about half of its first pass's
inputs are padding, and half of its last pass's outputs are not wanted. Radix 8 leaves both out.
"""

from functools import cache
from typing import Any, NamedTuple

from numba import types

from ..compiling.jit import address_of
from ..simd.flow import call, each, when
from ..simd.values import lanewise
from .codelets import EIGHTH_ROOTS, dft, dft_by_halves, inverse_dft

RADICES = (8, 7, 5, 4, 3, 2)
CORE = 8  # the radix of the innermost pass, which needs no twiddles
# What a step does. INNERMOST is a forward pass, and FILTER that pass, the product and its inverse.
FORWARD, INVERSE, INNERMOST, FILTER, PAD, PADDED_FORWARD, CROPPED_INVERSE = range(7)


class Schedule(NamedTuple):
    """The passes of an FFT or a convolution, in the order they run."""

    size: int
    steps: Any  # rows of (action, radix, start, stop, span, index of the first twiddle)
    twiddles: Any
    slots: Any  # where a filter keeps its value for each scrambled frequency
    engine: int  # the address of the code that runs the steps


def _butterfly(
    action: int, radix: int, kept: int, work: Any, at: Any, span: Any, roots: Any, t: Any
) -> None:
    """Only the first `kept` outputs are stored; the compiler drops the work for the others."""
    places = [at + span * q for q in range(radix)]
    first, *rest = (work[place] for place in places)
    if action == FORWARD:
        for q, z in dft_by_halves([first, *rest]):
            work[places[q]] = z * roots[t + (q - 1)] if q else z
    else:
        points = inverse_dft([first] + [z * roots[t + q].conjugate() for q, z in enumerate(rest)])
        for place, point in zip(places[:kept], points[:kept], strict=True):
            work[place] = point


def _clear(work: Any, start: Any, stop: Any) -> None:
    for i in each(start, stop):
        work[i] = work.zero()


def _padded_pass(work: Any, span: Any, roots: Any, n_in: Any) -> None:
    half = span * 4
    whole = (n_in - half).at_least(0).capped(span)  # butterflies that reach the second half's data
    _clear(work, n_in, half)
    for top in each(half, span * 8, span):
        _clear(work, n_in.at_least(top), top + whole)
    for i in each(0, whole):
        _butterfly(FORWARD, 8, 8, work, i, span, roots, i * 7)
    for i in each(whole, span):
        points = [work[i + span * q] for q in range(4)]
        for odd in (0, 1):
            turned = [z * w for z, w in zip(points, EIGHTH_ROOTS, strict=True)] if odd else points
            for q, z in zip(range(odd, 8, 2), dft(turned), strict=True):
                work[i + span * q] = z * roots[i * 7 + (q - 1)] if q else z


def _cropped_pass(work: Any, span: Any, roots: Any, n_out: Any) -> None:
    whole = (n_out - span * 4).at_least(0).capped(span)
    for i in each(0, whole):
        _butterfly(INVERSE, 8, 8, work, i, span, roots, i * 7)
    for i in each(whole, span):
        _butterfly(INVERSE, 8, 4, work, i, span, roots, i * 7)


def _innermost_pass(core: int, work: Any, start: Any, stop: Any, spectrum: Any, slots: Any) -> None:
    for at in each(start, stop, core):
        points = dft([work[at + q] for q in range(core)])
        if spectrum is not None:
            points = inverse_dft([z * spectrum[slots[at + q]] for q, z in enumerate(points)])
        for q, point in enumerate(points):
            work[at + q] = point


@lanewise
def _run_steps(
    work: Any, steps: Any, roots: Any, slots: Any, shared: Any, own: Any, *numbers: Any
) -> None:
    """The filter is `shared` by the lanes if its rank is 1; else each has its `own`."""
    (n_steps, rank, n_in, n_out), work = numbers, work.with_rank(3)
    for row in each(0, n_steps * 6, 6):
        action, radix, start, stop, span, first = (steps[row + i] for i in range(6))
        for direction in (FORWARD, INVERSE):
            for r in RADICES:
                with when((action * 16 + radix).equals(direction * 16 + r)):
                    for group in each(start, stop, span * r):
                        for i in each(0, span):
                            twiddle = first + i * (r - 1)
                            _butterfly(direction, r, r, work, group + i, span, roots, twiddle)
        with when(action.equals(INNERMOST)):
            _innermost_pass(CORE, work, start, stop, None, slots)
        filters = (2, shared), (CORE, shared), (CORE, own.with_rank(2)), (CORE, own.with_rank(3))
        for core, spectrum in filters:
            chosen = (action * 16 + radix) * 4 + rank
            with when(chosen.equals((FILTER * 16 + core) * 4 + spectrum.kind.ndim)):
                _innermost_pass(core, work, start, stop, spectrum, slots)
        with when(action.equals(PAD)):
            _clear(work, n_in, stop)
        with when(action.equals(PADDED_FORWARD)):
            _padded_pass(work, span, roots, n_in)
        with when(action.equals(CROPPED_INVERSE)):
            _cropped_pass(work, span, roots, n_out)


@cache
def engine(itemsize: int) -> int:
    """The address of the code that runs any schedule, for reals of this many bytes."""
    real = types.float32 if itemsize == 4 else types.float64
    complex_ = types.complex64 if itemsize == 4 else types.complex128

    def run(
        work: Any,
        steps: Any,
        roots: Any,
        slots: Any,
        shared: Any,
        own: Any,
        n_steps: int,
        rank: int,
        n_in: int,
        n_out: int,
    ) -> None:
        _run_steps(work, steps, roots, slots, shared, own, n_steps, rank, n_in, n_out)

    pointers = map(types.CPointer, (real, types.int64, complex_, types.int64, complex_, real))
    return address_of(run, (*pointers, *[types.int64] * 4), itemsize)


@lanewise
def convolve(work: Any, schedule: Any, spectrum: Any, n_in: Any, n_out: Any) -> None:
    """Convolve the first `n_in` points of `work` into its first `n_out`. The rest is scratch.

    `spectrum` is a complex vector that all lanes share, or has a filter in each lane. Neither FFT
    is normalised.
    """
    arrays = work, schedule.steps, schedule.twiddles, schedule.slots, spectrum, spectrum
    numbers = schedule.steps.length, spectrum.kind.ndim, n_in, n_out
    call(schedule.engine, *arrays, *map(schedule.size.constant, numbers))


@lanewise
def transform(work: Any, schedule: Any) -> None:
    """Run the schedule of a forward or inverse FFT on the panel `work`."""
    convolve(work, schedule, schedule.twiddles, 0, 0)
