"""An experiment's results as a page, as tables and in the terminal.

Begin with `page.py`.
"""
