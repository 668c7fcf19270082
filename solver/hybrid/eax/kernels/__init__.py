"""The compiled steps of EAX.

Begin with `crossover.py`, which finds AB-cycles, applies them and repairs subtours.
"""
