"""The compiled steps of the default solver.

Begin with `anneal.py`, which calls `ruin.py`, `recreate.py` and `two_opt.py`. `pool.py` and `packing.py` are for set
packing.
"""
