"""The machinery that compiles kernels and caches them. Kernels allocate nothing: Python owns all their memory."""
