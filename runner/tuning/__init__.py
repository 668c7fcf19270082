"""`tune`: settings race on training instances, and the winner becomes an experiment."""
