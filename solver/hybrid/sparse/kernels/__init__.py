"""The compiled search of sparse graphs.

It is the worm algorithm in `worm.py`.
"""
