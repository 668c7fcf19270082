"""The scatter search, and all that its two sets of components share.

Begin with `loop.py`, which follows the paper's pseudocode. `network.py` turns a problem into the form that kernels
search.
"""
