"""Pictures of the transforms, and of coefficients, bands and noise. They need the `plot` extra.

Each function draws into `ax`, or into a new pyplot figure, and returns its artist. Images have
their rows running down, and the frequency plane has ωy running down to match.
"""

from ._atom import atom
from ._energy import energy
from ._grid import grid
from ._mosaic import mosaic
from ._noise import noise
from ._orientation import orientation
from ._tiling import tiling

__all__ = ["atom", "energy", "grid", "mosaic", "noise", "orientation", "tiling"]
