"""Tables from CSV files and workbooks, whatever they hold.

`table.py` finds the header, and `roles.py` tells which column is which.
"""
