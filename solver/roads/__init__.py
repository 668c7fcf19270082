"""Travel by road, from OSRM: on a map file that we prepare, or on the user's own server.

Begin with `router.py`, which asks for tables and ways. `local.py` and `remote.py` are its two ways to reach the engine.
"""
