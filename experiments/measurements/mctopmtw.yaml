# The default solver on the 148 cases with limits and several windows.
instances: [mctopmtw]
algorithms:
  hybrid: {time_limit: 2}
