# The default solver on Dang, Guibadj and Moukrim's instances, with more time.
name: dang-30s
instances: [dang]
seeds: 1
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 30.0
