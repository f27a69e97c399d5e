"""The paper's eleven figures: their captions, and the style that they all have."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...plot._matplotlib import matplotlib


@contextmanager
def default_style() -> Iterator[None]:
    """Set aside the user's settings of matplotlib and NumPy. It also works as a decorator."""
    style = ["default", {"pdf.fonttype": 42}]  # type 42 embeds fonts as printers want
    with matplotlib("style").context(style), np.errstate(all="warn", under="ignore"):
        yield


CAPTIONS: dict[int, str] = {
    1: "The four cones of the frequency plane, and the tiles into which shearlets cut them.",
    2: "The pseudo-polar grid Ω = Ω¹ ∪ Ω² for N = 4. Black points belong to both sectors.",
    3: "The oversampled pseudo-polar grid for N = 4 and R = 4. Black points belong to both "
    "sectors.",
    4: "The weights of Choices 1, 2 and 3 for N = 128 and R = 8, which are nearly proportional "
    "to |k|. Each of a seam's two copies has about half of the weight. Below, w/|k| off the seams.",
    5: "Undoing the shear and applying θ(x, y) = (x, y/x) puts the points of a tile on a "
    "rectangular lattice. Here N = 16, R = 2, j = 1 and s = 1.",
    6: "A horizontal line and a line of slope ¼, with their pseudo-polar Fourier transforms, for "
    "N = 128 and R = 8. The second line's staircase adds aliased rays.",
    7: "The steps of the fast digital shearlet transform and of its inverse.",
    8: "The radial windows W₀ and W, and the ramp ν that they are built from.",
    9: "The reference shearlet of [D4], at scale 3 and shear 0 for N = 512, in space and in "
    "frequency. Below it, the image of the squared window, which the toolbox measures for Table 6. "
    "Each panel shows the middle of its domain.",
    10: "The line of [D5] and its shear by ½, for N = 256 and R = 8, with their transforms on Ω¹. "
    "The shear shifts ℓ by N/4; the rest of the change is aliasing.",
    11: "The eight lines of [D7] for N = 256, through the origin, above their pseudo-polar "
    "Fourier transforms.",
}
