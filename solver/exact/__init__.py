"""Small problems, solved exactly by dynamic programming over sets of stops.

It needs no compiled code. `routes.py` finds the best route through each set, and `run.py` has them combined.
"""
