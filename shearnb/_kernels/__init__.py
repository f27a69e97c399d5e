"""Numba kernels: arrays and scalars in, arrays filled. They check nothing and allocate nothing."""
