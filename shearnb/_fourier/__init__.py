"""FFT plans, chirps, the fractional Fourier transform, and the pseudo-polar grid and transform."""

# ruff: noqa: F401 (the imports are the package's interface)
from .chirps import adjoint_of, chirp_tables, plan_frft
from .fft_plan import FFTPlan, fetching, is_smooth, quick_length
from .fractional import apply_frft, frft
from .grid import CONES, Grid
from .pseudo_polar import adjoint_of_arrays, checked_plan, grid_frequencies, ppft, ppft_adjoint
from .pseudo_polar_plan import PPFTPlan, as_gains, plan_bytes, ppft_plan
from .rader_plan import plan_rader, short_roots, suits_rader
