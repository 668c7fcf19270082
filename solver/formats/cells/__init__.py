"""The text of one cell as a value: a number, a duration or a clock time.

Begin with `numbers.py`.
"""
