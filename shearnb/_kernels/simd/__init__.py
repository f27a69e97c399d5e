"""Writing SIMD instructions as plain Python."""
