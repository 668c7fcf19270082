# The default solver on all 387 Chao instances.
name: chao-all
instances: [chao]
seeds: 3
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 1.0
