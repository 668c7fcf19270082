"""A fleet, from a table with a row for each vehicle.

Begin with `table.py`.
"""
