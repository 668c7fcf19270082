"""The stages of reading, each of which takes one typed value and returns the next.

Their order is `parsing`, the fleet, `travel`, `time_units`, `schedules` and `building`.
"""
