"""Tables 4 to 9: the coefficients of a line, and the quality measures [D1]–[D8]."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import measures
from .._transform import ShearletTransform
from ..measures._atoms import probed
from ..measures._frame import adjoint_errors, gram_errors, recovery_errors
from ..measures._images import random_images
from ..measures._protocol import Scores, numbers
from ..measures._toolbox import Toolbox
from ._cell import Cell, judged
from ._published import ONLY_COLUMN, PUBLISHED
from ._table import Table
from ._tolerances import RANDOM, ROUND_OFF, SAMPLE, SOLVER, KnownDifference

_SCALING = "the toolbox's scaling (unweighted tiles over the root of grid size times tile size)"


def table4() -> Table:
    """Table 4: the largest coefficients of a horizontal line, in its own tile and in others."""
    toolbox = Toolbox(ShearletTransform((512, 512), oversampling=4))
    grid = toolbox.grid(measures.line_image(512))
    c = ShearletTransform((512, 512)).forward(measures.line_image(512, centred=True))
    parseval = {key: np.abs(c[key]).max() for key in c.keys() if key[0] % 10 == 1}
    scales = range(-1, 6)
    cells = [
        judged(4, "c0_max", j, np.abs(toolbox.tile(grid, (11, j, 0))).max(), parseval[11, j, 0])
        for j in scales
    ]
    for j in scales:
        authors = max(
            np.abs(toolbox.joined_tile(grid, j, s)).max() for s in toolbox.tiling.shears(j)
        )
        others = max(peak for key, peak in parseval.items() if key[1] == j and key != (11, j, 0))
        cells.append(judged(4, "c1_max", j, authors, others))
    protocol = (
        "N = 512; c0_max is from the tile (11, j, 0). Authors' protocol, inferred by matching this "
        f"table: R = 4, {_SCALING}, a line one row off the origin, and c1_max from cone 21 alone, "
        "with joined seams. Text's protocol: R = 8, Parseval scaling, a line through the origin, "
        "and c1_max from all unaligned tiles."
    )
    title = "The largest coefficients of a horizontal line"
    return Table(4, title, protocol, tuple(cells), ("maximum", "j"))


def table5() -> Table:
    """Table 5: algebraic exactness [D1], isometry [D2] and tightness [D3]."""
    transform = ShearletTransform((512, 512))
    authors = numbers(
        measures.algebraic_exactness(transform)
        | measures.isometry(transform, method="authors")
        | measures.tightness(transform, method="authors")
    )
    normal = list(random_images(transform.shape, SAMPLE))
    text = {  # the other four cells are the same in both protocols
        "M_isom1": max(gram_errors(transform, normal[:5])),
        "M_tight1": max(adjoint_errors(probed(transform), normal[:5])),
    }
    # As W* W = Id, the errors of [D3] are those of [D2], and scatter alike.
    uniform = random_images(transform.shape, SAMPLE, uniform=True)
    random = RANDOM.for_worst_of_five(gram_errors(transform, uniform))
    solver = SOLVER.for_worst_of_five(recovery_errors(transform, normal))

    def cell(name: str, **rules: Any) -> Cell:
        return judged(5, name, ONLY_COLUMN, authors[name], text.get(name), **rules)

    cells = [
        cell("M_alg", tolerance=ROUND_OFF, digits=2, round_off=1e-14),
        cell("M_isom1", tolerance=random),
        cell("M_isom2", digits=4),
        cell("M_isom3", tolerance=solver, digits=2),
        cell("M_tight1", tolerance=random),
        cell("M_tight2", tolerance=solver, digits=2),
    ]
    protocol = (
        "N = 512, R = 8; the worst of 5 random images. Authors' protocol, inferred: uniform pixels "
        "for M_isom1 and M_tight1, and conjugate gradients stopped at a relative residual of 1e-6. "
        "Text's protocol: normal pixels. The interval is where a worst of 5 may lie, by the "
        f"scatter of {SAMPLE} images."
    )
    return Table(5, "Exactness, isometry and tightness, [D1]–[D3]", protocol, tuple(cells))


def table6() -> Table:
    """Table 6: the localisation [D4] of the reference shearlet."""
    authors, text = _both(measures.localisation, ShearletTransform((512, 512)))
    known = {
        "M_supp": KnownDifference(
            "The cause is not known. The same rule meets the toolbox's logs at N = 128 and 256.",
            recorded="2.45e-5",
        ),
        "M_smooth2": KnownDifference(
            "The cause is not known. The spectrum's modulus, in place of its complex values, does "
            "not give the published value either. Ours is near 0.27, but round-off could tip "
            "that second digit.",
            recorded="0.27",
        ),
    }
    # The Hölder fits reach down to round-off, which shows in their later digits.
    digits = {"M_decay1": 4, "M_supp": 3, "M_decay2": 4, "M_smooth1": 3, "M_smooth2": 1}
    cells = [
        judged(6, name, ONLY_COLUMN, authors[name], text[name], known=known.get(name), digits=count)
        for name, count in digits.items()
    ]
    protocol = (
        "N = 512, R = 8. Authors' protocol: the image whose pseudo-polar transform is nearest to "
        "the squared windows of the tiles (11, 3, 0) and (12, 3, 0), with no majorant; M_smooth1 "
        "is a median over 62 rows, which is inferred. Text's protocol: the sum of the two "
        "shearlets, with a monotone majorant."
    )
    return Table(6, "Localisation in space and frequency, [D4]", protocol, tuple(cells))


def table7() -> Table:
    """Table 7: shear invariance [D5] at each scale."""
    authors, text = _both(measures.shear_invariance, ShearletTransform((256, 256)))
    cells = [
        judged(7, row, j, authors[f"{row},{j}"], text[f"{row},{j}"]) for row, j in PUBLISHED[7]
    ]
    protocol = (
        f"N = 256, R = 8; a line and its shear by ½. Authors' protocol: {_SCALING}, on twin sums "
        "of a line one row off the origin. Text's protocol: Parseval scaling, on single tiles of a "
        "line through the origin; the pixel staircase aliases the fine scales."
    )
    return Table(7, "Shear invariance, [D5]", protocol, tuple(cells), ("measure", "j"))


def table8() -> Table:
    """Table 8: speed [D6] on this machine, and geometric exactness [D7]."""
    timed = numbers(measures.speed())
    cells = [
        judged(8, name, ONLY_COLUMN, timed[name], tolerance=None, digits=digits)
        for name, digits in {"M_speed1": 3, "M_speed2": 2, "M_speed3": 3}.items()
    ]
    authors, text = _both(measures.geometric_exactness, ShearletTransform((256, 256)))
    cells += [
        judged(8, name, ONLY_COLUMN, value, text[name], digits=4) for name, value in authors.items()
    ]
    protocol = (
        "R = 8. Speed: N = 32 to 512, on all cores, against SciPy's FFT on one. Geometry: N = 256, "
        f"and slopes of the base-2 logarithm over j = 1, 2, 3. Authors' protocol: {_SCALING}, twin "
        "sums, lines one pixel off the origin, and the phased window, which is partly inferred. "
        "Text's protocol: Parseval scaling, single tiles, and lines through the origin."
    )
    return Table(8, "Speed and geometric exactness, [D6] and [D7]", protocol, tuple(cells))


def table9() -> Table:
    """Table 9: robustness [D8] against thresholding and quantisation."""
    authors = numbers(measures.robustness(ShearletTransform((512, 512)), method="authors"))
    text = numbers(measures.robustness(ShearletTransform((256, 256))))
    solver = KnownDifference(
        "The published value is presumably where the authors' solver stopped. Ours runs further.",
        recorded="1.0e-12",  # the residual at which ours stops
        tolerance=ROUND_OFF,
    )
    cells = []
    for row, level in PUBLISHED[9]:
        name, digits = f"{row},{level}", 2 if row == "M_thres1" else 3
        known = solver if name == "M_thres1,2" else None
        values = authors[name], text[name]
        cells.append(judged(9, row, level, *values, known=known, digits=digits, round_off=1e-11))
    protocol = (
        "R = 8; the relative error of a Gaussian, recovered from damaged coefficients. Authors' "
        f"protocol, partly inferred: N = 512, {_SCALING}, the phased window, and the error of the "
        "complex image. Text's protocol: N = 256, Parseval scaling, and conjugate gradients "
        "stopped at a residual of 1e-6. Both spare the low-pass, and correct the second threshold."
    )
    return Table(9, "Robustness, [D8]", protocol, tuple(cells), ("measure", "p or q"))


def _both(
    measure: Callable[..., Scores], transform: ShearletTransform
) -> tuple[dict[str, float], dict[str, float]]:
    """A measure by the authors' protocol, and by the text's."""
    return numbers(measure(transform, method="authors")), numbers(measure(transform, method="text"))
