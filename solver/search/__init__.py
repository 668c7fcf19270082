"""The scatter search loop, and all that its two sets of components share."""
