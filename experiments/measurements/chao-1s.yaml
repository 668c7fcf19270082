# The default solver on the 157 Chao instances that the literature reports.
name: chao-1s
instances: [chao/157]
seeds: 10
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 1.0
