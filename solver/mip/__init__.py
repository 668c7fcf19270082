"""The paper's integer model (its Eq. 1 to 8), on HiGHS.

`model.py` builds it and `run.py` solves it.
"""
