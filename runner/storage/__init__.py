"""What an experiment asks for, and the folder that keeps its runs.

`run_plan.py` has the first and `store.py` the second.
"""
