"""The Gram operator G = P* w P as a 2-D convolution, in three passes.

Formula. (G I)(x) = Σᵧ K(x − y) I(y). The passes are an FFT down each column, a convolution along
each row of that spectrum, and the inverse FFT. `_weights.gram` derives the kernel K, and the
*twist*: a phase for each row, which spares the columns their padding.

Layout. The image is a matrix in panels, (panels, rows, 2, lanes), and is changed in place. Between
the passes its rows are frequencies, in the FFT's scrambled order. `spectra` holds the rows' filters
as (blocks of rows, frequencies, 2, lanes), without the axis of 2 if they are real.

Plain version. `reference.ppft_adjoint(w * reference.ppft(image))`.
"""

from ..compiling.jit import kernel
from ..fft.engine import Schedule, convolve, transform
from ..fft.panels import clear, multiply, transpose
from ..simd import Array, Complex, Panel, Panels, Shared


@kernel
def twist_and_fft(panels: Panels, twist: Shared[Complex], schedule: Schedule) -> None:
    for p in range(len(panels)):
        panel = panels[p]
        for i in range(len(twist)):
            multiply(panel, i, panel, i, twist, i)
        clear(panel, len(twist), len(panel))
        transform(panel, schedule)


@kernel
def ifft_and_twist(panels: Panels, twist: Shared[Complex], schedule: Schedule) -> None:
    for p in range(len(panels)):
        panel = panels[p]
        transform(panel, schedule)
        for i in range(len(twist)):
            multiply(panel, i, panel, i, twist, i)


@kernel
def convolve_rows(
    panels: Panels, spectra: Array, schedule: Schedule, blocks: tuple[int, int], work: Panel
) -> None:
    """Convolve each row, padded with zeros, with a filter of its own."""
    lanes = panels.shape[3]
    width = len(panels) * lanes
    for block in range(*blocks):
        for p in range(len(panels)):
            transpose(work, p * lanes, panels[p], block * lanes)
        convolve(work, schedule, spectra[block], width, width)
        for p in range(len(panels)):
            transpose(panels[p], block * lanes, work, p * lanes)
