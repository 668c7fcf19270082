"""From stored runs to figures and statistical tests.

Begin with `analysis.py`, which holds all that a report draws on.
"""
