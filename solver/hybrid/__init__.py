"""The default solver: a scatter search that improves by simulated annealing over ruin and recreate.

Begin with `components.py`. `shapes.py` chooses a last stage for large problems.
"""
