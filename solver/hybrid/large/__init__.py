"""Thousands of points with coordinates, in memory that grows only with their number.

`clusters.py` makes first routes from a coarse problem, and `segments.py` improves them piece by piece. Begin with
`run.py`.
"""
