"""One run, from a task to a checked record, in a supervised process.

Every backend comes through `execute.py`. What differs between platforms is in `processes.py`.
"""
