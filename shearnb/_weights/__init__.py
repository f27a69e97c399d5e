"""The grid's weights w, the Gram operator P* w P that they make, and the inverses built on it."""

# ruff: noqa: F401 (the imports are the package's interface)
from .designs import DESIGNS, checked_array, compact, fit_bytes, grid_weights, unfold
from .eigenvalues import InverseRoot, extreme_eigenvalues
from .gram import Gram, gram_kernel, keeps_images_real
from .inverse_ppft import ippft
from .inverse_ppft_direct import ippft_direct
from .solver import DEFAULT_RTOL, ConvergenceWarning, Solver, SolverInfo, conjugate_gradients
