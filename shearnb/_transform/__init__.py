"""The paper's transform: its settings, tiles and windowing, its coefficients and their file."""

# ruff: noqa: F401 (the imports are the package's interface)
from .arithmetic import buffer_of
from .coefficients import Coefficients
from .settings import square_side
from .shrinkage import keep_largest, quantize, threshold
from .system import options_of, settings_of
from .tiling import Tiling, ceil_log
from .transform import ShearletTransform, load, load_with_source, save_with_source
from .twins import twin
