"""The default components: annealing, route and region exchange, and set packing."""
