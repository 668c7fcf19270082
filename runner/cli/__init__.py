"""The command line, which parses and prints.

Begin with `parser.py`. Heavy imports wait until a command needs them.
"""
