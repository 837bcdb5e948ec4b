"""Simulations of hard disks and spheres, which yield free-area functions. Only `kernels/` imports numba."""
