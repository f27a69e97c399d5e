"""Tables 4 to 9: the coefficients of a line, and the quality measures [D1]–[D8]."""

from collections.abc import Callable

import numpy as np

from .. import measures
from .._runtime.types import Key
from .._transform import ShearletTransform
from ..measures._protocol import Scores, numbers
from ..measures._shearlets import Toolbox
from ._published import ONLY_COLUMN, PUBLISHED
from ._table import Table, judged
from ._tolerances import DETERMINISTIC, RANDOM, ROUND_OFF, SOLVER

_TOOLBOX = (
    "the authors' scaling (no weights, and division by the roots of the grid's and the tile's size)"
)


def table4() -> Table:
    """Table 4: the largest coefficients of a horizontal line, in its own tile and in others."""
    line = measures.line_image(512)
    toolbox = Toolbox(ShearletTransform(line.shape, oversampling=4))
    tiles = zip(toolbox.keys, toolbox.forward(line)[1:], strict=True)
    theirs = {key: np.abs(tile).max() for key, tile in tiles}
    c = ShearletTransform(line.shape).forward(line)
    parseval: dict[Key, float] = {key: np.abs(c[key]).max() for key in c.keys() if key[0] % 10 == 1}
    gaps = {
        0: "Not reached. The likely cause is that the authors' code joins the tiles on a seam.",
        5: "Off by one in the last printed digit. The cause is not known.",
    }
    scales = range(-1, 6)
    cells = [judged(4, "c0_max", j, theirs[11, j, 0], parseval[11, j, 0]) for j in scales]
    for j in scales:
        other_cone = max(peak for key, peak in theirs.items() if key[:2] == (21, j))
        others = max(peak for key, peak in parseval.items() if key[1] == j and key != (11, j, 0))
        cells.append(judged(4, "c1_max", j, other_cone, others, gap=gaps.get(j, "")))
    protocol = (
        f"N = 512; c0_max is from the tile (11, j, 0). Ours: R = 4, {_TOOLBOX}, and c1_max from "
        "cone 21 alone. As defined: R = 8, Parseval scaling, and c1_max from all unaligned tiles."
    )
    title = "The largest coefficients of a horizontal line"
    return Table(4, title, protocol, tuple(cells), ("maximum", "j"))


def table5() -> Table:
    """Table 5: algebraic exactness [D1], isometry [D2] and tightness [D3]."""
    transform = ShearletTransform((512, 512))
    (theirs, text), (their_tight, text_tight) = (
        _both(measure, transform) for measure in (measures.isometry, measures.tightness)
    )
    theirs |= their_tight | numbers(measures.algebraic_exactness(transform))
    text |= text_tight
    rules = {
        "M_alg": (ROUND_OFF, 2),
        "M_isom1": (RANDOM, 3),
        "M_isom2": (DETERMINISTIC, 4),
        "M_isom3": (SOLVER, 2),
        "M_tight1": (RANDOM, 3),
        "M_tight2": (SOLVER, 2),
    }
    cells = []
    for name, (tolerance, digits) in rules.items():
        as_defined = text[name] if name in ("M_isom1", "M_tight1") else None
        cells.append(
            judged(
                5, name, ONLY_COLUMN, theirs[name], as_defined, tolerance=tolerance, digits=digits
            )
        )
    protocol = (
        "N = 512, R = 8; the worst of 5 random images. Conjugate gradients stop at a residual of "
        "1e-6. For M_isom1 and M_tight1, ours has uniform pixels, as the authors drew them, and as "
        "defined has normal ones."
    )
    return Table(5, "Exactness, isometry and tightness, [D1]–[D3]", protocol, tuple(cells))


def table6() -> Table:
    """Table 6: the localisation [D4] of the reference shearlet."""
    theirs, text = _both(measures.localisation, ShearletTransform((512, 512)))
    gaps = {
        "M_supp": "Of the same order, and the cause of the rest is not known. Both values say that "
        "the spectrum nearly vanishes around zero.",
        "M_smooth2": "Not reproduced. The spectrum's modulus, in place of its complex values, does "
        "not give the published value either.",
    }
    # The Hölder fits reach down to round-off, which shows in their later digits.
    digits = {"M_decay1": 4, "M_supp": 3, "M_decay2": 4, "M_smooth1": 3, "M_smooth2": 2}
    cells = [
        judged(6, name, ONLY_COLUMN, theirs[name], text[name], gap=gaps.get(name, ""), digits=count)
        for name, count in digits.items()
    ]
    protocol = (
        "N = 512, R = 8. Ours: the image whose pseudo-polar transform is nearest to the squared "
        "windows of the tiles (11, 3, 0) and (12, 3, 0), with no majorant. As defined: the sum of "
        "the two shearlets, with a monotone majorant."
    )
    return Table(6, "Localisation in space and frequency, [D4]", protocol, tuple(cells))


def table7() -> Table:
    """Table 7: shear invariance [D5] at each scale."""
    theirs, text = _both(measures.shear_invariance, ShearletTransform((256, 256)))
    cells = [judged(7, row, j, theirs[f"{row},{j}"], text[f"{row},{j}"]) for row, j in PUBLISHED[7]]
    protocol = (
        f"N = 256, R = 8; a line and its shear by ½. Ours: {_TOOLBOX}, which shrinks the fine "
        "scales. As defined: Parseval scaling, which shows how the pixel staircase aliases them."
    )
    return Table(7, "Shear invariance, [D5]", protocol, tuple(cells), ("measure", "j"))


def table8() -> Table:
    """Table 8: speed [D6] on this machine, and geometric exactness [D7]."""
    timed = numbers(measures.speed())
    cells = [
        judged(8, name, ONLY_COLUMN, timed[name], tolerance=None, digits=digits)
        for name, digits in {"M_speed1": 3, "M_speed2": 2, "M_speed3": 3}.items()
    ]
    theirs, text = _both(measures.geometric_exactness, ShearletTransform((256, 256)))
    gaps = {"M_geo1": "One of the logs in the authors' own toolbox has our value, not the paper's."}
    cells += [
        judged(8, name, ONLY_COLUMN, value, text[name], gap=gaps.get(name, ""), digits=4)
        for name, value in theirs.items()
    ]
    protocol = (
        "R = 8. Speed: N = 32 to 512, on all cores, against SciPy's FFT on one. Geometry: N = 256, "
        f"and slopes of the base-2 logarithm over j = 1, 2, 3. Ours: {_TOOLBOX}. As defined: "
        "Parseval scaling."
    )
    return Table(8, "Speed and geometric exactness, [D6] and [D7]", protocol, tuple(cells))


def table9() -> Table:
    """Table 9: robustness [D8] against thresholding and quantisation."""
    theirs = numbers(measures.robustness(ShearletTransform((512, 512)), method="authors"))
    text = numbers(measures.robustness(ShearletTransform((256, 256))))
    near = "Near the published value, but outside the tolerance. The cause is not known."
    gaps = {
        "M_thres1,2": "Both values are only the accuracy of the solver, and ours runs further.",
        **{f"M_thres2,{p}": near for p in (0.021, 0.031, 0.041)},
        **{f"M_quant,{q}": near for q in (7.5, 7, 6.5, 6)},
    }
    cells = []
    for row, level in PUBLISHED[9]:
        name = f"{row},{level}"
        gap, digits = gaps.get(name, ""), 2 if row == "M_thres1" else 3
        cells.append(judged(9, row, level, theirs[name], text[name], gap=gap, digits=digits))
    protocol = (
        "R = 8; the relative error of a Gaussian, recovered from damaged coefficients. Ours: "
        f"N = 512 and {_TOOLBOX}. As defined: N = 256 and Parseval scaling."
    )
    return Table(9, "Robustness, [D8]", protocol, tuple(cells), ("measure", "p or q"))


def _both(
    measure: Callable[..., Scores], transform: ShearletTransform
) -> tuple[dict[str, float], dict[str, float]]:
    """A measure as the authors took it, and as their text defines it."""
    return numbers(measure(transform, method="authors")), numbers(measure(transform, method="text"))
