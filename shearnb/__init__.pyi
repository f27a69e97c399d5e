# Every public name. __init__.py reads this list, so a line here is all that a new name needs.

from . import measures as measures
from . import paper as paper
from . import plot as plot
from . import reference as reference
from . import strategies as strategies
from . import windows as windows
from ._bands import ShearletBands as ShearletBands
from ._fourier import frft as frft
from ._fourier import grid_frequencies as grid_frequencies
from ._fourier import ppft as ppft
from ._fourier import ppft_adjoint as ppft_adjoint
from ._images import read_image as read_image
from ._restore.denoising import denoise as denoise
from ._restore.estimating import estimate_noise as estimate_noise
from ._restore.estimating import fit_noise as fit_noise
from ._restore.inpainting import inpaint as inpaint
from ._restore.noise.model import NoiseModel as NoiseModel
from ._restore.noise.model import NoiseWarning as NoiseWarning
from ._runtime.memory.limit import TooLargeError as TooLargeError
from ._transform import Coefficients as Coefficients
from ._transform import ShearletTransform as ShearletTransform
from ._transform import keep_largest as keep_largest
from ._transform import load as load
from ._transform import quantize as quantize
from ._transform import threshold as threshold
from ._verify import verify as verify
from ._weights import ConvergenceWarning as ConvergenceWarning
from ._weights import SolverInfo as SolverInfo
from ._weights import grid_weights as grid_weights
from ._weights import ippft as ippft
from ._weights import ippft_direct as ippft_direct

__version__: str
