"""Where runs are executed: on Ray, or in local processes.

Begin with `dispatch.py`. No other package knows Ray's API.
"""
