"""The checker, which verifies routes from the problem's raw numbers.

It shares no code with any solver. Begin with `checker.py`.
"""
