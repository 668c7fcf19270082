# Ten of the large instances of Chaigneau and others: see docs/benchmarks.md.
instances: ["../data/large/*_gen*.txt"]
seeds: 3
algorithms:
  hybrid: {time_limit: 10}
