"""The stages of reading, each of which takes one typed value and returns the next.

Their order is that of `read_with_summary` in `reading.py`.
"""
