"""The plain evaluator: a route's times and a plan's rules, in Python and without compiled code.

The exact solver, the diagnosis and the choice of ends share it. The checker does not.
"""
