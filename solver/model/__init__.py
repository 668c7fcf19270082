"""The problem: its points, the trips between them and its routes, validated once and read-only from then on.

Begin with `problem.py`, the public front over the parts in `points.py`, `trips.py` and `fleet.py`.
"""
