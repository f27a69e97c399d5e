"""Tables 1 to 3: how near each choice of weights brings P* w P to the identity."""

import os
from collections.abc import Iterator
from statistics import fmean

from .._transform import ShearletTransform
from ..measures._frame import condition_number, gram_errors
from ..measures._images import random_images
from ._barbara import SIDE, load_barbara
from ._cell import judged
from ._table import Table
from ._tolerances import DETERMINISTIC, OTHER_BARBARA, OTHER_BARBARA_CHOICE3, RANDOM, SAMPLE

_SIZES = (32, 64, 128, 256, 512)
_HEADINGS = ("weights", "N")


def table1() -> Table:
    """Table 1: the mean of ‖P* w P x − x‖ / ‖x‖ over random images, for each weight choice."""
    cells = []
    for row, n, transform in _transforms():
        uniform = gram_errors(transform, random_images((n, n), SAMPLE, uniform=True))
        normal = gram_errors(transform, random_images((n, n), SAMPLE))
        tolerance = RANDOM.for_mean_of_five(uniform)
        cells.append(judged(1, row, n, fmean(uniform), fmean(normal), tolerance=tolerance))
    protocol = (
        f"R = 8; the mean over {SAMPLE} images, where the paper has 5. Authors' protocol: pixels "
        "uniform on [0, 1), as in the toolbox. Text's protocol: standard normal pixels. The "
        "interval is where a mean of 5 may lie, by the scatter of our images."
    )
    return Table(1, "The error of P*wP on random images", protocol, tuple(cells), _HEADINGS)


def table2(*, barbara: str | os.PathLike[str] | None = None) -> Table:
    """Table 2: ‖P* w P x − x‖ / ‖x‖ for the photograph Barbara.

    `barbara` is a 512 × 512 image file; by default the sporco package's copy is used. Of a file
    with a palette, the indices are taken, as the authors' toolbox does with its barbara.gif.
    """
    image = load_barbara(barbara)
    # The first gives the `computed` value, and a second the `as_defined` one.
    pictures = [image.grey] if image.indices is None else [image.indices, image.grey]
    cells = []
    for row, n, transform in _transforms():
        errors = gram_errors(transform, (pixels[:: SIDE // n, :: SIDE // n] for pixels in pictures))
        loose = OTHER_BARBARA_CHOICE3 if row == "Choice 3" else OTHER_BARBARA
        tolerance = loose if image.indices is None else DETERMINISTIC
        cells.append(judged(2, row, n, *errors, tolerance=tolerance, note=image.source))
    protocol = "R = 8; every (512/N)-th pixel. The toolbox takes the palette indices of its GIF. "
    if image.indices is None:
        protocol += (
            f"This is another copy, so it need only be {OTHER_BARBARA.rule} of the published "
            f"values ({OTHER_BARBARA_CHOICE3.rule} for Choice 3), as sporco's copy was found to be."
        )
    else:
        protocol += "Authors' protocol: the same. Text's protocol: the grey values."
    return Table(2, "The error of P*wP on Barbara", protocol, tuple(cells), _HEADINGS)


def table3() -> Table:
    """Table 3: the condition number of P* w P."""
    cells = [judged(3, row, n, condition_number(T), digits=4) for row, n, T in _transforms()]
    protocol = (
        "R = 8. The extreme eigenvalues come from Lanczos' method; the toolbox stops a power "
        "method after 50 steps."
    )
    return Table(3, "The condition number of P*wP", protocol, tuple(cells), _HEADINGS)


def _transforms() -> Iterator[tuple[str, int, ShearletTransform]]:
    for choice in (1, 2, 3):
        for n in _SIZES:
            yield f"Choice {choice}", n, ShearletTransform((n, n), weights=f"choice{choice}")
