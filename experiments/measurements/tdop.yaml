# The instances of this set that have a reference.
instances: [tdop/scored]
seeds: 3
algorithms:
  hybrid: {time_limit: 1}
