"""The grid's weights w, the Gram operator P* w P that they make, and the inverses built on it."""

from .designs import DESIGNS, checked_array, compact, fit_bytes, grid_weights, unfold
from .gram import Gram, gram_kernel, keeps_images_real
from .inverse_ppft import ippft
from .inverse_ppft_direct import ippft_direct
from .solver import DEFAULT_RTOL, ConvergenceWarning, Solver, SolverInfo, conjugate_gradients
from .spectrum import InverseRoot, extreme_eigenvalues, noise

__all__ = [
    "DEFAULT_RTOL",
    "DESIGNS",
    "ConvergenceWarning",
    "Gram",
    "InverseRoot",
    "Solver",
    "SolverInfo",
    "checked_array",
    "compact",
    "conjugate_gradients",
    "extreme_eigenvalues",
    "fit_bytes",
    "gram_kernel",
    "grid_weights",
    "ippft",
    "ippft_direct",
    "keeps_images_real",
    "noise",
    "unfold",
]
