"""What `solve` hands to a solver and gets back: the parameters, the incumbent and the result.

Begin with `solvers.py`, the table of solvers, and `job.py`.
"""
