"""Road equilibrium on compiled kernels."""
