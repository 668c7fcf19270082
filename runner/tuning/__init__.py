"""Tuning a solver's parameters by racing.

Begin with `tuner.py`.
"""
