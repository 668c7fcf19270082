"""The compiled part of the search. Kernels allocate nothing: Python owns all their memory."""
