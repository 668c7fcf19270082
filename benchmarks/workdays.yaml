# Several windows and breaks. First run: python benchmarks/make_workdays.py
instances: [../data/workdays/day-*.json]
seeds: 1
algorithms:
  hybrid: {time_limit: {per_point: 0.04}}
  vroom: {solver: vroom, time_limit: {per_point: 0.04}, exploration_level: [0, 1, 3, 5]}
