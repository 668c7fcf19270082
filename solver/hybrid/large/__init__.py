"""Thousands of points with coordinates, in memory that grows only with their number.

`clusters.py` makes first routes from a coarse problem, `selection.py` mixes several such plans, and `segments.py`
improves the result piece by piece. Begin with `run.py`.
"""
