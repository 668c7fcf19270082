"""The benchmark sets: their best-known scores and digests, and where to find their files.

Begin with `catalog.py`.
"""
