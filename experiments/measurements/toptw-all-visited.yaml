# With time windows, and just enough routes to collect everything.
instances: [toptw/all-visited]
seeds: 1
algorithms:
  hybrid: {time_limit: 10}
