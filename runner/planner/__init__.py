"""One solution, shown to the person who will drive it."""
