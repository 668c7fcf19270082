"""The hybrid's compiled inner steps."""
