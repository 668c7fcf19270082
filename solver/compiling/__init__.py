"""Compiles kernels with Numba and caches them.

Kernels allocate nothing: Python owns all their memory. Begin with `compiler.py`. It and `linking.py` are the only
users of Numba's private API.
"""
