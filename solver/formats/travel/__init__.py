"""Travel from a file of its own: a matrix, a list of trips or a router's reply.

Begin with `matrix.py`. `matching.py` finds each stop among the file's places.
"""
