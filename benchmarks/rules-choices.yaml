# Groups and reloading. First run: python benchmarks/make_rules.py
instances: [../data/rules/groups-*.json, ../data/rules/reloads-*.json]
algorithms:
  hybrid: {time_limit: 2}
  pyvrp: {solver: pyvrp, time_limit: 2, prize_scale: [3, 10, 100, 1000]}
