"""The solvers that an experiment can name: ours, the peers, and a user's function or program.

Begin with `registry.py`.
"""
