# Four random problems with 12 to 50 routes: see docs/benchmarks.md.
instances: ["../data/large/random*.txt"]
seeds: 5
algorithms:
  hybrid: {time_limit: 8}
