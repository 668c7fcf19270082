"""The formats of the published benchmark sets.

Each module has a test for its format and a reader.
"""
