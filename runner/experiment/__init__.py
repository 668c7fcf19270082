"""From an experiment file to a validated plan of runs.

Begin with `loading.py`. `schema.py` lists the keys.
"""
