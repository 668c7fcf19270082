# Windows, mixed fleets and loads. First run: python benchmarks/make_fleets.py
instances: [../data/fleets/fleet-*.json]
seeds: 1
algorithms:
  hybrid: {time_limit: 2}
  pyvrp: {solver: pyvrp, time_limit: 2, prize_scale: 3}
