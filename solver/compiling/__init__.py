"""Compiles kernels with Numba and caches them.

Kernels allocate nothing: Python owns all their memory. Begin with `compiler.py`, which is also the only user of Numba's
private API.
"""
