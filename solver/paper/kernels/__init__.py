"""The compiled part of the paper's solver.

It is the hill climbing in `climb.py`.
"""
