"""The compiled steps of edge assembly."""
