"""Numba kernels over flat arrays. They release the GIL, so plain threads run them in parallel."""
