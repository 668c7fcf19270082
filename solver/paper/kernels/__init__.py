"""The paper's compiled inner steps."""
