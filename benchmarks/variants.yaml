# Asymmetric travel and service times, beside PyVRP. First run benchmarks/make_variants.py.
name: variants
instances: [../data/variants/*.json]
seeds: 1
algorithms:
  hybrid: {solver: hybrid, time_limit: 2.0}
  pyvrp: {solver: pyvrp, time_limit: 2.0}
