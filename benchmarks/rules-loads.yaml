# Mixed fleets with two loads. First run: python benchmarks/make_rules.py
instances: [../data/rules/loads-*.json]
algorithms:
  hybrid: {time_limit: 2}
  pyvrp: {solver: pyvrp, time_limit: 2, prize_scale: [3, 10, 100, 1000]}
  vroom: {solver: vroom, time_limit: 2, exploration_level: [0, 2, 5]}
