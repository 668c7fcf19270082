# The default solver on the 211 cases with a choice of hotels.
instances: [ophs]
algorithms:
  hybrid: {time_limit: 2}
