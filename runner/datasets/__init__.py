"""The public benchmark sets: what is known of them, and where to get them."""
