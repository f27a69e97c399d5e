"""The width of the SIMD registers that the kernels are compiled for."""

from llvmlite import binding
from numba import config


def _register_bytes() -> int:
    features = config.CPU_FEATURES
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
    return 64 if "+avx512f" in features.split(",") else 32


REGISTER_BYTES = _register_bytes()
