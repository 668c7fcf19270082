"""The improvement method for sparse graphs, in which most trips are forbidden and no single insertion fits.

Begin with `worm_search.py`.
"""
