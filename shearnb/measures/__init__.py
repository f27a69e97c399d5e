"""The paper's quality measures [D1]–[D8], for this package's transform or any other.

Each returns a dict of named values, with `NotApplicable` where one has no meaning. Most take a
`method`: "text" is what the paper defines, with its misprints corrected. "authors" is the protocol
that gives its published values; for [D5], [D7] and [D8] it ignores ``tight=True``. "comparable"
removes the differences of scaling between transforms, which `scorecard` puts side by side.
"""

from .._runtime.public import public as _public
from ._adapters import Curvelets, PyShearLab, Wavelets
from ._card import Row, Scorecard  # noqa: F401
from ._frame import algebraic_exactness, isometry, tightness
from ._images import cartoon_image, edge_images, line_image, reference_atom
from ._lines import geometric_exactness, shear_invariance
from ._localisation import localisation
from ._protocol import Band, DirectionalTransform, NotApplicable
from ._robustness import approximation, redundancy, robustness
from ._scorecard import contenders, scorecard
from ._speed import speed

__all__ = [
    "Band",
    "Curvelets",
    "DirectionalTransform",
    "NotApplicable",
    "PyShearLab",
    "Scorecard",
    "Wavelets",
    "algebraic_exactness",
    "approximation",
    "cartoon_image",
    "contenders",
    "edge_images",
    "geometric_exactness",
    "isometry",
    "line_image",
    "localisation",
    "redundancy",
    "reference_atom",
    "robustness",
    "scorecard",
    "shear_invariance",
    "speed",
    "tightness",
]

for _name in (*__all__, "Row"):  # pickles must name the path that lasts; a Scorecard holds Rows
    _public(globals()[_name], __name__)
