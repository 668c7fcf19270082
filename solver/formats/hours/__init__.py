"""Opening hours by weekday, in plain words or in OpenStreetMap's syntax.

A cell becomes tokens, the tokens become rules, and the rules are one `Schedule`. Begin with `reading.py`.
"""
