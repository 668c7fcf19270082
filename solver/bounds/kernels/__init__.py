"""The compiled steps of pricing, which find the routes that earn most at given dual prices.

Begin with `labels.py`.
"""
