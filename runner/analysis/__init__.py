"""From stored runs to figures."""
