"""The scatter search of Alkhazaleh, Ayob and Ahmad, as they published it.

Begin with `components.py`, which names the module for each of its five methods.
"""
