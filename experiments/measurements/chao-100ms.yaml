# The default solver on the 157 usual Chao instances, in a tenth of a second.
name: chao-100ms
instances: [chao/157]
seeds: 10
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 0.1
