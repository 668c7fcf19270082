# 5,000 stops with windows. First run: python benchmarks/make_fleets.py
instances: [../data/fleets/large-*.json]
seeds: 1
algorithms:
  hybrid: {time_limit: 10}
  pyvrp: {solver: pyvrp, time_limit: 10, prize_scale: [3, 10]}
