# The default solver on Dang, Guibadj and Moukrim's instances, of 102 to 401 points.
name: dang-4s
instances: [dang]
seeds: 3
algorithms:
  hybrid:
    solver: hybrid
    time_limit: 4.0
