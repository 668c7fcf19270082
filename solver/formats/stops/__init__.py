"""The stops, from a table, JSON or a map's points.

Begin with `table.py`, since the other formats become tables too. `roles.py` lists the headings.
"""
