# The default solver on the 304 cases with time windows.
instances: [toptw]
seeds: 1
algorithms:
  hybrid: {time_limit: 1}
