"""What an experiment solves: our own problem, or one that a user's module defines.

Begin with `instance_reader.py`, which gives a run its instance on any machine.
"""
