# The same with more time.
instances: [toptw]
seeds: 1
algorithms:
  hybrid: {time_limit: 10}
