"""What keeps stored results trustworthy: checking them again, and packing them with all that made them."""
