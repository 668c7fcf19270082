"""Routes as the kernels of every heuristic hold and edit them.

Begin with `state.py` for the data and `tours.py` for the edits. All that limits a route is measured in `overrun.py`.
"""
