"""Files as bytes and text: encodings, limits on size, and the summary of how a file was understood.

Begin with `text.py`.
"""
