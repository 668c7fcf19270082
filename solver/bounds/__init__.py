"""Upper bounds on the score, and proofs that a plan is optimal.

Begin with `proving.py`, which shares the time between the search, `column_generation.py` and `branch_and_cut.py`.
"""
