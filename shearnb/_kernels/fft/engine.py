"""FFTs and cyclic convolutions that work in place, on all the lanes of a panel at once.

The forward FFT (decimation in frequency) leaves the spectrum in scrambled order, and the inverse
(decimation in time) starts from that order. A convolution does not mind, so nothing is reordered.

A convolution is padded with zeros, and cut short afterwards. So about half of its first pass's
inputs are padding, and half of its last pass's outputs are not wanted. Where those passes have
radix 8, they skip that work.

`_fourier.fft_plan` lists the passes in a `Schedule`. One compiled function runs any such list, so
a new length needs no compiling.
"""

from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

from numba import types

from ..compiling.jit import address_of
from ..simd import (
    Complex,
    Index,
    Memory,
    Panel,
    Real,
    Registers,
    Shared,
    address_in,
    as_panel,
    as_registers,
    at_address,
    at_least,
    call,
    capped,
    each,
    equals,
    lanewise,
    prefetch_point,
    when,
)
from .codelets import EIGHTH_ROOTS, dft, dft_by_halves, inverse_dft
from .panels import clear

RADICES = (8, 7, 5, 4, 3, 2)
CORE = 8  # the usual radix of the innermost pass, which needs no twiddles
CORES = (4, CORE)  # those of a plain FFT, whose length may not be a multiple of 8
RADER_CORE = 2  # that of a convolution of p − 1 points, which need only be even


class Action(IntEnum):
    FORWARD = 0  # butterflies, then twiddles
    INVERSE = 1  # conjugate twiddles, then butterflies
    INNERMOST = 2  # the last forward pass
    FILTER = 3  # that pass, the product with the spectrum, and the first inverse pass
    PAD = 4  # zero the points after the input
    PADDED_FORWARD = 5  # PAD and the first FORWARD in one
    CROPPED_INVERSE = 6  # the last INVERSE, for the wanted outputs alone


class FFTStep(NamedTuple):
    """One pass over the points start…stop, by butterflies whose points are `span` apart."""

    action: Index
    radix: Index
    start: Index
    stop: Index
    span: Index
    first_twiddle: Index
    first_fetch: Index = 0  # the first point of `Ahead` that this pass prefetches
    fetches: Index = 0  # how many points of `Ahead` each butterfly asks for


class Ahead(NamedTuple):
    """Memory that is needed soon. A pass prefetches it bit by bit, between its butterflies."""

    address: Index
    stride: Index  # in bytes, from point to point; 0 if there is nothing to prefetch


def fetch(ahead: Ahead, i: Index, like: Panel) -> None:
    prefetch_point(at_address(ahead.address + i * ahead.stride, 0, like), 0)


class Schedule(NamedTuple):
    """The passes of an FFT or a convolution, in the order they run."""

    size: int
    steps: Shared[Index]  # a row for each `FFTStep`
    twiddles: Shared[Complex]
    slots: Shared[Index]  # where a filter keeps its value for each scrambled frequency
    engine: int  # the address of the code that runs the steps


# A filter's spectrum is shared by all lanes, or each lane has a real or a complex one of its own.
Spectrum = Shared[Complex] | Registers | Panel
_SHARED, _OWN_REAL, _OWN_COMPLEX = 1, 2, 3  # these kinds are told apart by their number of axes


def _fetch_share(ahead: Ahead, step: FFTStep, butterfly: Index, like: Panel) -> None:
    for j in each(0, step.fetches):
        fetch(ahead, step.first_fetch + butterfly * step.fetches + j, like)


def _butterfly(
    action: Action,
    radix: int,
    work: Panel,
    at: Index,
    span: Index,
    roots: Shared[Complex],
    kept: int = 8,
) -> None:
    """One butterfly, in place. An inverse one computes and stores only its first `kept` outputs."""
    places = [at + span * q for q in range(radix)]
    first, *rest = (work[place] for place in places)
    if action == Action.FORWARD:
        for q, z in dft_by_halves([first, *rest]):
            work[places[q]] = z * roots[q - 1] if q else z
    else:
        points = inverse_dft([first] + [z * roots[q].conjugate() for q, z in enumerate(rest)])
        for place, point in zip(places[:kept], points[:kept], strict=True):
            work[place] = point


def _plain_pass(
    action: Action, radix: int, work: Panel, step: FFTStep, roots: Shared[Complex], ahead: Ahead
) -> None:
    for group in each(step.start, step.stop, step.span * radix):
        for i in each(0, step.span):
            _fetch_share(ahead, step, (group - step.start) // radix + i, work)
            own = roots[step.first_twiddle + i * (radix - 1) :]
            _butterfly(action, radix, work, group + i, step.span, own)


def _padded_pass(work: Panel, span: Index, roots: Shared[Complex], n_in: Index) -> None:
    """The first forward pass, of radix 8, on `n_in` points followed by zeros."""
    half = span * 4
    full = capped(at_least(n_in - half, 0), span)  # butterflies with data in the second half
    clear(work, n_in, half)
    for top in each(half, span * 8, span):
        clear(work, at_least(n_in, top), top + full)
    for i in each(0, full):
        _butterfly(Action.FORWARD, 8, work, i, span, roots[i * 7 :])
    for i in each(full, span):  # four inputs are zero, which leaves two DFTs of four points
        points = [work[i + span * q] for q in range(4)]
        for odd in (0, 1):
            turned = [z * w for z, w in zip(points, EIGHTH_ROOTS, strict=True)] if odd else points
            for q, z in zip(range(odd, 8, 2), dft(turned), strict=True):
                work[i + span * q] = z * roots[i * 7 + (q - 1)] if q else z


def _cropped_pass(work: Panel, span: Index, roots: Shared[Complex], n_out: Index) -> None:
    """The last inverse pass, of radix 8, for the first `n_out` points."""
    full = capped(at_least(n_out - span * 4, 0), span)  # butterflies wanted in the second half
    for i in each(0, full):
        _butterfly(Action.INVERSE, 8, work, i, span, roots[i * 7 :])
    for i in each(full, span):
        _butterfly(Action.INVERSE, 8, work, i, span, roots[i * 7 :], kept=4)


def _innermost_pass(core: int, work: Panel, step: FFTStep, ahead: Ahead) -> None:
    for at in each(step.start, step.stop, core):
        _fetch_share(ahead, step, (at - step.start) // core, work)
        for q, point in enumerate(dft([work[at + q] for q in range(core)])):
            work[at + q] = point


def _filter_pass(
    core: int, work: Panel, step: FFTStep, spectrum: Spectrum, slots: Shared[Index]
) -> None:
    for at in each(step.start, step.stop, core):
        points = dft([work[at + q] for q in range(core)])
        points = inverse_dft([z * spectrum[slots[at + q]] for q, z in enumerate(points)])
        for q, point in enumerate(points):
            work[at + q] = point


@lanewise
def _run_steps(
    reals: Shared[Real],
    steps: Shared[Index],
    roots: Shared[Complex],
    slots: Shared[Index],
    shared: Shared[Complex],
    own: Shared[Real],
    spectrum_ndim: Index,
    n_in: Index,
    n_out: Index,
    ahead: Ahead,
) -> None:
    work = as_panel(reals)
    variants: list[tuple[int, int, Spectrum]] = [
        (RADER_CORE, _SHARED, shared),
        (CORE, _SHARED, shared),
        (CORE, _OWN_REAL, as_registers(own)),
        (CORE, _OWN_COMPLEX, as_panel(own)),
    ]
    for row in each(0, steps.size, len(FFTStep._fields)):
        step = FFTStep(*(steps[row + i] for i in range(len(FFTStep._fields))))
        for direction in (Action.FORWARD, Action.INVERSE):
            with when(equals(step.action, direction)):
                for radix in RADICES:
                    with when(equals(step.radix, radix)):
                        _plain_pass(direction, radix, work, step, roots, ahead)
        with when(equals(step.action, Action.INNERMOST)):
            for core in CORES:
                with when(equals(step.radix, core)):
                    _innermost_pass(core, work, step, ahead)
        with when(equals(step.action, Action.FILTER)):
            for core, ndim, spectrum in variants:
                with when(equals(step.radix, core) & equals(spectrum_ndim, ndim)):
                    _filter_pass(core, work, step, spectrum, slots)
        with when(equals(step.action, Action.PAD)):
            clear(work, n_in, step.stop)
        with when(equals(step.action, Action.PADDED_FORWARD)):
            _padded_pass(work, step.span, roots, n_in)
        with when(equals(step.action, Action.CROPPED_INVERSE)):
            _cropped_pass(work, step.span, roots, n_out)


def _run_schedule(arguments: tuple[Any, ...]) -> None:
    _run_steps(*arguments)  # lanewise code is compiled only within a caller


@cache
def engine(itemsize: int) -> int:
    """The address of the code that runs any schedule, for reals of this many bytes."""
    real = types.float32 if itemsize == 4 else types.float64
    complex_ = types.complex64 if itemsize == 4 else types.complex128
    # The arguments of `_run_steps`, as `call` passes them.
    elements = real, types.int64, complex_, types.int64, complex_, real
    arrays = (types.Tuple([types.CPointer(element), types.int64]) for element in elements)
    ahead = types.NamedUniTuple(types.int64, len(Ahead._fields), Ahead)
    return address_of(_run_schedule, types.Tuple([*arrays, *[types.int64] * 3, ahead]))


@lanewise
def convolve(
    work: Panel,
    schedule: Schedule,
    spectrum: Spectrum,
    n_in: Index,
    n_out: Index,
    ahead: Ahead | None = None,
) -> None:
    """Convolve the first `n_in` points of `work` into its first `n_out`. The rest is scratch.

    Neither FFT is normalised. Meanwhile it fetches as many points `ahead` as the schedule says.
    """
    tables: tuple[Memory, ...] = schedule.steps, schedule.twiddles, schedule.slots
    numbers = len(spectrum.shape), n_in, n_out, *(ahead or Ahead(address_in(work), 0))
    # The spectrum goes in twice, as complex numbers and as reals. Its ndim says which is read.
    call(schedule.engine, work, *tables, spectrum, spectrum, *numbers)


@lanewise
def transform(work: Panel, schedule: Schedule) -> None:
    """Run the schedule of a forward or inverse FFT on the panel `work`."""
    convolve(work, schedule, schedule.twiddles, 0, 0)  # no step reads the last three
