# All 304 cases with time windows. The search was not tuned on the files with even numbers.
instances: [toptw]
seeds: 1
algorithms:
  hybrid: {time_limit: 10}
