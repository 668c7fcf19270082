"""Experiments as SLURM array jobs.

Begin with `jobs.py`.
"""
